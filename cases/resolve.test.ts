import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openArchive } from '@nx-bnd/archive';
import { collect } from '@nx-bnd/diagnostics';
import { describeBundle } from '@nx-bnd/osgi';
import { openApplication, resolveFile } from '@nx-bnd/resolver';
import { newIndex } from '../packages/publisher/index-document';
import { ROOT, writeFiles } from '../test-support';
import { prepareCases, readCases } from '../test-support/cases';

const cases = readCases('resolve');
let roots: Awaited<ReturnType<typeof prepareCases>>;
beforeAll(async () => void (roots = await prepareCases(cases)));

async function answerTo(file: string) {
  const { value } = await collect(async (report) => {
    const application = await openApplication(
      file,
      { openBuild: () => Promise.reject(new Error('not standalone')) },
      report,
    );
    return application && resolveFile(application, {}, report);
  });
  return value ? ['succeeds', ...value.runBundles.map((it) => `${it.symbolicName} ${it.version}`).sort()] : ['fails'];
}

test.each(cases.map((subject) => [subject.name, subject] as const))('%s resolves as in bnd', async (name, subject) => {
  const root = roots.get(subject)!;
  const lib = join(root, 'lib');
  const jars = readdirSync(lib)
    .filter((url) => url.endsWith('.jar'))
    .flatMap((url) => {
      const resource = describeBundle(openArchive(join(lib, url)).manifest!);
      return resource ? [{ resource, url, jar: readFileSync(join(lib, url)) }] : [];
    });
  writeFiles(lib, { 'index.xml': newIndex('lib', jars) });
  let answers = '';
  for (const file of subject.paths(/\.bndrun$/).sort())
    answers += `${[file, ...(await answerTo(join(root, file)))].join('\n  ')}\n`;
  expect(answers).toBe(readFileSync(join(ROOT, 'cases', `${name}.answers`), 'utf8'));
});
