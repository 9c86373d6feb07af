import { join } from 'node:path';
import { runBnd, testAgainstAnswers, type Check } from '../test-support/answers';
import { buildFile, prepareCases, readCases, type Case } from '../test-support/cases';
import { jarFacts } from '../test-support/jar-facts';

const cases = readCases().filter(({ kind }) => kind === 'build');
let roots: Map<Case, string>;

const fileOf = ([subject, name]: Check) => join(roots.get(subject)!, name);
const jarOf = ([subject, name]: Check, tool: string) => join(roots.get(subject)!, '..', `${name}.${tool}.jar`);

async function factsOf(check: Check, tool: string) {
  const root = roots.get(check[0])!;
  const facts = await jarFacts(jarOf(check, tool));
  return facts.map((fact) => fact.replaceAll(root, '<case>').replaceAll(join(root, '..'), '<parent>'));
}

testAgainstAnswers({
  cases,
  checksOf: (subject) => subject.paths(/^[^/]*\.bnd$/),
  prepare: async () => void (roots = await prepareCases(cases)),

  async askUs(check) {
    const { ok, diagnostics } = await buildFile(fileOf(check), jarOf(check, 'ours'));
    return { diagnostics, facts: ok ? await factsOf(check, 'ours') : [] };
  },

  async askBnd(checks) {
    const input = checks.map((check) => `build\t${fileOf(check)}\t${jarOf(check, 'bnd')}\n`).join('');
    const answers = runBnd('test-support/RealBnd.java', { input });
    for (const [index, answer] of answers.entries())
      if (answer.verdict !== 'fails') answer.facts = await factsOf(checks[index], 'bnd');
    return answers;
  },
});
