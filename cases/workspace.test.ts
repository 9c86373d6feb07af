import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isInside, listFiles } from '@nx-bnd/files';
import { build, isolateProcess } from '../packages/build/test-support';
import { headersOf, tempFolder, writeFiles } from '../test-support';
import { runBnd, testAgainstAnswers } from '../test-support/answers';
import { prepareCases, readCases, type Case } from '../test-support/cases';
import { jarFacts } from '../test-support/jar-facts';

const cases = readCases().filter(({ kind }) => kind === 'workspace');
let roots: Map<Case, string>;
// All the workspaces lie under one root, so that one JVM compiles them.
const ours = tempFolder();
let outcome: Awaited<ReturnType<typeof build>>;

/** Files the case's libraries in `cnf/repository`, as bnd's FileRepo wants them. */
async function addRepository(root: string) {
  for (const name of readdirSync(join(root, 'cnf/lib'))) {
    const bytes = readFileSync(join(root, 'cnf/lib', name));
    const headers = await headersOf(bytes);
    const symbolicName = headers['Bundle-SymbolicName'].split(';')[0];
    const version = headers['Bundle-Version'].split('.').slice(0, 3).join('.');
    writeFiles(root, { [`cnf/repository/${symbolicName}/${symbolicName}-${version}.jar`]: bytes });
  }
}

async function factsOf(root: string) {
  const facts = [];
  for (const jar of listFiles(root).filter((path) => /^(?!cnf\/|lib\/).*\.jar$/.test(path)))
    facts.push(jar, ...(await jarFacts(join(root, jar))).map((fact) => `  ${fact.replaceAll(root, '<case>')}`));
  return facts;
}

testAgainstAnswers({
  cases,
  checksOf: () => ['workspace'],

  async prepare() {
    roots = await prepareCases(cases);
    for (const [subject, root] of roots) {
      await addRepository(root);
      cpSync(root, join(ours, subject.name), { recursive: true });
    }
    isolateProcess();
    outcome = await build(ours);
  },

  async askUs([subject]) {
    const root = join(ours, subject.name);
    const own = outcome.results.filter(({ task }) => isInside(root, task.project.folder));
    return { diagnostics: own.flatMap((it) => it.diagnostics), facts: await factsOf(root) };
  },

  async askBnd(checks) {
    const args = checks.map(([subject]) => roots.get(subject)!);
    const answers = runBnd('packages/build/test-support/RealBndWorkspace.java', { args });
    for (const [index, answer] of answers.entries()) answer.facts = await factsOf(args[index]);
    return answers;
  },
});
