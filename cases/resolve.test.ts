import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openArchive } from '@nx-bnd/archive';
import { collect } from '@nx-bnd/diagnostics';
import { describeBundle } from '@nx-bnd/osgi';
import { openApplication, resolveFile } from '@nx-bnd/resolver';
import { newIndex } from '../packages/publisher/index-document';
import { writeFiles } from '../test-support';
import { runBnd, testAgainstAnswers, type Check } from '../test-support/answers';
import { prepareCases, readCases, type Case } from '../test-support/cases';

const BND_RESOLVER = [
  'biz.aQute.bnd:biz.aQute.resolve:7.4.0',
  'biz.aQute.bnd:biz.aQute.repository:7.4.0',
  'org.osgi:org.osgi.service.resolver:1.1.1',
  'org.osgi:org.osgi.service.coordinator:1.0.2',
];

const cases = readCases().filter(({ kind }) => kind === 'resolve');
let roots: Map<Case, string>;

const fileOf = ([subject, name]: Check) => join(roots.get(subject)!, name);

function addIndex(lib: string) {
  const jars = readdirSync(lib)
    .filter((url) => url.endsWith('.jar'))
    .flatMap((url) => {
      const resource = describeBundle(openArchive(join(lib, url)).manifest!);
      return resource ? [{ resource, url, jar: readFileSync(join(lib, url)) }] : [];
    });
  writeFiles(lib, { 'index.xml': newIndex('lib', jars) });
}

testAgainstAnswers({
  cases,
  checksOf: (subject) => subject.paths(/\.bndrun$/).sort(),

  async prepare() {
    roots = await prepareCases(cases);
    for (const root of roots.values()) addIndex(join(root, 'lib'));
  },

  async askUs(check) {
    const { value, diagnostics } = await collect(async (report) => {
      const application = await openApplication(
        fileOf(check),
        { openBuild: () => Promise.reject(new Error('not standalone')) },
        report,
      );
      return application && resolveFile(application, {}, report);
    });
    return { diagnostics, facts: value?.runBundles.map((it) => `${it.symbolicName} ${it.version}`).sort() ?? [] };
  },

  async askBnd(checks) {
    const answers = runBnd('test-support/RealBndResolver.java', { args: checks.map(fileOf), libraries: BND_RESOLVER });
    return answers.map((answer) => ({ ...answer, facts: answer.facts.sort() }));
  },
});
