import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { distinct, hasErrors, type Diagnostic } from '@nx-bnd/diagnostics';
import type { Case } from './cases';
import { jdkTool, mavenJars, ROOT } from './index';
import BND from './real-bnd.json';

export type Check = readonly [subject: Case, name: string];

export interface OurAnswer {
  diagnostics: readonly Diagnostic[];
  facts: string[];
}

export interface BndAnswer {
  /** `fails`, `warns` or `succeeds`. */
  verdict: string;
  messages: string[];
  facts: string[];
}

/** One kind of case: which checks it has, and how each tool answers them. */
export interface Suite {
  cases: Case[];
  checksOf(subject: Case): string[];
  prepare(): Promise<void>;
  askUs(check: Check): Promise<OurAnswer>;
  askBnd(checks: Check[]): Promise<BndAnswer[]>;
}

/** Runs a Java program on bnd's library. Each of its replies is messages (`# …`), facts (`= …`) and then a verdict. */
export function runBnd(
  program: string,
  { args = [], input, libraries = [] }: { args?: string[]; input?: string; libraries?: string[] },
): BndAnswer[] {
  const locale = ['-Dfile.encoding=UTF-8', '-Duser.language=en', '-Duser.country=US', '-Duser.timezone=UTC'];
  const classpath = mavenJars(...BND, ...libraries).join(delimiter);
  const command = [...locale, '-Dexplain=true', '-cp', classpath, join(ROOT, program), ...args];
  const output = execFileSync(jdkTool('java'), command, { input, encoding: 'utf8', maxBuffer: 1 << 28 });
  return [...output.matchAll(/([^]*?)^(fails|warns|succeeds)$/gm)].map(([, before, verdict]) => ({
    verdict,
    messages: before.match(/(?<=^# ).*/gm) ?? [],
    facts: before.match(/(?<=^= ).*/gm) ?? [],
  }));
}

const answersFile = (subject: Case) => join(ROOT, 'cases', `${subject.name}.answers`);
const isCodeLine = (line: string) => /^(error|warning)\[/.test(line);
const problems = ({ diagnostics }: OurAnswer) => distinct(diagnostics).filter(({ severity }) => severity !== 'info');

/** Such as `error[bad-filter]` and `warning[unused-export] 2 times`. */
function codeLines([subject, name]: Check, ours: OurAnswer) {
  const all = problems(ours)
    .filter(({ code }) => !subject.header(`misreported ${code}`).includes(name))
    .map(({ severity, code }) => `${severity}[${code}]`);
  return [...new Set(all)].sort().map((line) => {
    const count = all.filter((it) => it === line).length;
    return count > 1 ? `${line} ${count} times` : line;
  });
}

const ourVerdict = (ours: OurAnswer) =>
  hasErrors(ours.diagnostics) ? 'fails' : problems(ours).length > 0 ? 'warns' : 'succeeds';

function recordedLines([subject, name]: Check) {
  const text = existsSync(answersFile(subject)) ? readFileSync(answersFile(subject), 'utf8') : '';
  const block = text.split(/^(?=\S)/m).find((it) => it.startsWith(`${name}\n`));
  return block
    ?.split('\n')
    .slice(1, -1)
    .map((line) => line.slice(2));
}

function sideBySide([subject, name]: Check, ours: OurAnswer, theirs: BndAnswer) {
  return [
    `${subject.name} ${name}`,
    ...problems(ours).map(({ severity, code, message }) => `  nx-bnd  ${severity}[${code}]: ${message}`),
    ...(theirs.messages.length > 0 ? theirs.messages : [theirs.verdict]).map((it) => `  bnd     ${it}`),
    '',
  ].join('\n');
}

/** The codes are our own, so each new one is printed beside bnd's message, for a review. */
async function record(suite: Suite, checks: Check[]) {
  const answers = await suite.askBnd(checks);
  const texts = new Map(suite.cases.map((subject) => [subject, '']));
  let review = '';
  for (const [index, check] of checks.entries()) {
    const [subject, name] = check;
    const ours = await suite.askUs(check);
    const differs = subject.header('differs').includes(name);
    const { verdict, facts } = differs ? { verdict: ourVerdict(ours), facts: ours.facts } : answers[index];
    const isNoise = verdict === 'warns' && subject.header('warnings').includes('ignored');
    const codes = codeLines(check, ours);
    if (`${codes}` !== `${recordedLines(check)?.filter(isCodeLine) ?? ''}`)
      review += sideBySide(check, ours, answers[index]);
    const lines = [name, isNoise ? 'succeeds' : verdict, ...codes, ...facts];
    texts.set(subject, `${texts.get(subject)}${lines.join('\n  ')}\n`);
  }
  for (const [subject, text] of texts) writeFileSync(answersFile(subject), text);
  if (review) process.stdout.write(`Are these the right reasons?\n${review}`);
}

/** Declares a test for each check, which holds nx-bnd to the recorded answer. With RECORD set, it records first. */
export function testAgainstAnswers(suite: Suite) {
  const checks = suite.cases.flatMap((subject) => suite.checksOf(subject).map((name): Check => [subject, name]));
  // Jest fails a file that declares no test.
  if (checks.length === 0) return test.skip(`no case here starts with ${process.env.CASES}`, () => {});

  beforeAll(async () => {
    await suite.prepare();
    if (process.env.RECORD) await record(suite, checks);
  }, 900_000);

  for (const check of checks)
    test(`${check[0].name} ${check[1]}`, async () => {
      const expected = recordedLines(check);
      if (!expected) throw new Error(`No answer is recorded. Run: CASES=${check[0].name} RECORD=1 npx jest cases/`);
      const ours = await suite.askUs(check);
      expect(ours.diagnostics.filter(({ code }) => code === 'internal-error')).toEqual([]);
      // The verdict is bnd's. We may warn where it is silent, but only with the recorded codes.
      const verdict = expected[0] === 'succeeds' && ourVerdict(ours) === 'warns' ? 'succeeds' : ourVerdict(ours);
      expect([verdict, ...codeLines(check, ours), ...ours.facts]).toEqual(expected);
    });
}
