import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { hasErrors } from '@nx-bnd/diagnostics';
import { isInside, listFiles } from '@nx-bnd/files';
import { build, isolateProcess } from '../packages/workspace/test-support';
import { headersOf, jdkTool, mavenJars, ROOT, tempFolder, writeFiles } from '../test-support';
import { prepareCases, readCases, type Case } from '../test-support/cases';
import { jarFacts } from '../test-support/jar-facts';
import BND from '../test-support/real-bnd.json';

const cases = readCases('workspace');
const answersFile = (subject: Case) => join(ROOT, 'cases', `${subject.name}.answers`);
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

async function answer(root: string, verdict: string) {
  const lines = [verdict];
  for (const jar of listFiles(root).filter((path) => /^(?!cnf\/|lib\/).*\.jar$/.test(path)))
    lines.push(jar, ...(await jarFacts(join(root, jar))).map((fact) => `  ${fact.replaceAll(root, '<case>')}`));
  return `${lines.join('\n')}\n`;
}

async function record(inputs: Map<Case, string>) {
  const program = join(ROOT, 'packages/workspace/test-support/RealBndWorkspace.java');
  const args = ['-Dfile.encoding=UTF-8', '-cp', mavenJars(...BND).join(delimiter), program, ...inputs.values()];
  const verdicts = execFileSync(jdkTool('java'), args, { encoding: 'utf8' }).match(/^(fails|warns|succeeds)$/gm)!;
  for (const [subject, root] of inputs) writeFileSync(answersFile(subject), await answer(root, verdicts.shift()!));
}

beforeAll(async () => {
  const inputs = await prepareCases(cases);
  for (const [subject, root] of inputs) {
    await addRepository(root);
    cpSync(root, join(ours, subject.name), { recursive: true });
  }
  if (process.env.RECORD) await record(inputs);
  isolateProcess();
  outcome = await build(ours);
}, 900_000);

for (const subject of cases)
  test(subject.name, async () => {
    const root = join(ours, subject.name);
    const diagnostics = outcome.results
      .filter(({ task }) => isInside(root, task.project.folder))
      .flatMap((it) => it.diagnostics);
    const expected = readFileSync(answersFile(subject), 'utf8');
    // We may warn where bnd is silent.
    const warns = expected.startsWith('warns') && diagnostics.some(({ severity }) => severity === 'warning');
    expect(diagnostics.filter(({ code }) => code === 'internal-error')).toEqual([]);
    expect(await answer(root, hasErrors(diagnostics) ? 'fails' : warns ? 'warns' : 'succeeds')).toBe(expected);
  });
