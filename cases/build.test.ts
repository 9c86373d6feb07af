import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { jdkTool, mavenJars, ROOT } from '../test-support';
import { buildFile, prepareCases, readCases, type Case } from '../test-support/cases';
import { jarFacts } from '../test-support/jar-facts';
import BND from '../test-support/real-bnd.json';

const SUITES = ['manifest', 'language', 'macros', 'resources', 'annotations'];

const cases = SUITES.flatMap(readCases);
const checksOf = (subject: Case) => subject.paths(/^[^/]*\.bnd$/);
const answersFile = (subject: Case) => join(ROOT, 'cases', `${subject.name}.answers`);
let roots: Map<Case, string>;

function jarOf(subject: Case, check: string, tool: string) {
  return join(roots.get(subject)!, '..', `${check}.${tool}.jar`);
}

async function answer(subject: Case, outcome: string, jar: string) {
  if (outcome === 'fails') return [outcome];
  const facts = (await jarFacts(jar)).map((fact) =>
    fact.replaceAll(roots.get(subject)!, '<case>').replaceAll(join(roots.get(subject)!, '..'), '<parent>'),
  );
  return [subject.header('warnings').includes('ignored') ? 'succeeds' : outcome, ...facts];
}

async function ourAnswer(subject: Case, check: string) {
  const jar = jarOf(subject, check, 'ours');
  const { ok, diagnostics } = await buildFile(join(roots.get(subject)!, check), jar);
  expect(diagnostics.filter(({ code }) => code === 'internal-error')).toEqual([]);
  return answer(
    subject,
    !ok ? 'fails' : diagnostics.some(({ severity }) => severity === 'warning') ? 'warns' : 'succeeds',
    jar,
  );
}

async function record() {
  const checks = cases.flatMap((subject) => checksOf(subject).map((check) => [subject, check] as const));
  const input = checks
    .map(([subject, check]) => `build\t${join(roots.get(subject)!, check)}\t${jarOf(subject, check, 'bnd')}\n`)
    .join('');
  const locale = ['-Dfile.encoding=UTF-8', '-Duser.language=en', '-Duser.country=US', '-Duser.timezone=UTC'];
  const args = [...locale, '-cp', mavenJars(...BND).join(delimiter), join(ROOT, 'test-support/RealBnd.java')];
  const outcomes = execFileSync(jdkTool('java'), args, { input, encoding: 'utf8' }).match(
    /^(fails|warns|succeeds)$/gm,
  )!;
  for (const subject of cases) {
    let text = '';
    for (const check of checksOf(subject)) {
      const theirs = await answer(subject, outcomes.shift()!, jarOf(subject, check, 'bnd'));
      const lines = subject.header('differs').includes(check) ? await ourAnswer(subject, check) : theirs;
      text += `${check}\n${lines.map((line) => `  ${line}\n`).join('')}`;
    }
    writeFileSync(answersFile(subject), text);
  }
}

function recorded(subject: Case, check: string) {
  const blocks = readFileSync(answersFile(subject), 'utf8').split(/^(?=\S)/m);
  const [, ...lines] = blocks
    .find((block) => block.startsWith(`${check}\n`))!
    .slice(0, -1)
    .split('\n');
  return lines.map((line) => line.slice(2));
}

beforeAll(async () => {
  roots = await prepareCases(cases);
  if (process.env.RECORD) await record();
}, 900_000);

for (const subject of cases)
  test.each(checksOf(subject))(`${subject.name} %s`, async (check) => {
    const [expectedOutcome, ...expectedFacts] = recorded(subject, check);
    const [outcome, ...facts] = await ourAnswer(subject, check);
    // We may warn where bnd is silent.
    expect(expectedOutcome === 'succeeds' && outcome === 'warns' ? 'succeeds' : outcome).toBe(expectedOutcome);
    expect(facts).toEqual(expectedFacts);
  });
