import { basename } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';
import { evaluate, resolvePath, type Instructions, type Settings } from '@nx-bnd/instructions';
import { splitList } from '@nx-bnd/osgi';
import { dryScope, leniently, type ProjectOutline } from '@nx-bnd/project';

const TEST_CASES = 'Test-Cases';
/** The key by which a project's own test bundles are required. */
export const OWN_TESTS = '-runrequires.own-tests';
const RESOLVING_MODES = ['auto', 'beforelaunch', 'batch', 'cache'];

/** Whether the bundles of a run are computed now, and not taken from `-runbundles`. */
export function mustResolve(settings: Settings, listed = settings.clauses('-runbundles')): boolean {
  const mode = settings.get('-resolve')?.trim() ?? 'manual';
  if (RESOLVING_MODES.includes(mode)) return true;
  return mode !== 'never' && listed.length === 0 && settings.merged('-runrequires').length > 0;
}

const quietly = (instructions: Instructions): Settings =>
  evaluate(instructions, { scope: dryScope() }, () => undefined);

const writes = ({ definitions }: Instructions, key: string): boolean => Boolean(definitions.get(key)?.raw.trim());

/** Whether the project's own files, and not just `cnf`, give a bundle of it a `Test-Cases` header. */
export function writesTestCases({ settings, bundles }: ProjectOutline): boolean {
  return [settings, ...bundles].some(({ instructions }) => writes(instructions, TEST_CASES));
}

/** Whether a `.bndrun` file is, by its own words, one for tests. With no framework, it is a part that others include. */
export function isTestRun(instructions: Instructions, key: 'Test-Cases' | '-tester' = TEST_CASES): boolean {
  return writes(instructions, key) && quietly(instructions).definition('-runfw') !== undefined;
}

/** The project's own file as a run. As under bnd, its bundles are part of it. */
function ownRun(project: ProjectOutline): Instructions {
  const { settings, bundles } = project;
  const { instructions } = settings;
  const namesNothing = settings.merged('-runrequires').length + settings.clauses('-runbundles').length === 0;
  const resolves = mustResolve(settings) || (namesNothing && writesTestCases(project) && !settings.get('-resolve'));
  if (!resolves || settings.get('-runbuilds')?.trim() === 'false') return instructions;
  const tested = bundles.filter((it) => quietly(it.instructions).definition(TEST_CASES));
  const raw = tested.map(({ symbolicName }) => `bnd.identity;id=${symbolicName}`).join(',');
  const key = OWN_TESTS;
  return {
    ...instructions,
    definitions: new Map([...instructions.definitions, [key, { key, raw, file: project.file }]]),
  };
}

/** The instructions of each framework in which the project's tests run. */
export function testRunsOf(project: ProjectOutline): Instructions[] {
  const { settings, bundles, folder, file } = project;
  const bndruns = project.runFiles?.map(({ instructions }) => instructions) ?? [];
  const isTested =
    bundles.length > 0 && (writesTestCases(project) || Boolean(settings.definition(TEST_CASES)?.raw.trim()));
  if ((!isTested && bndruns.length === 0) || settings.is('-nojunitosgi')) return [];
  const chosen = settings.definition('test.bndruns');
  if (chosen)
    return splitList(settings.get('test.bndruns')).map((name) => {
      const path = resolvePath(folder, name);
      return (
        (path === file ? ownRun(project) : bndruns.find((it) => it.file === path)) ??
        fail('test-option', `test.bndruns names ${name}, but the project's folder has no such file`, {
          file: chosen.file,
          line: chosen.line,
          help: `name ${basename(file)}, or .bndrun files that lie beside it`,
        })
      );
    });

  const declared = bndruns.filter((it) => isTestRun(it) || (isTested && basename(it.file!) === 'test.bndrun'));
  if (!isTested) return declared;
  const namesBundles = settings.keys().some((key) => /^-run(bundles|requires)\b/.test(key));
  const isRunnable = settings.definition('-runfw') !== undefined && namesBundles;
  if (declared.length > 0) return declared;
  const withTester = isRunnable ? [] : bndruns.filter((it) => isTestRun(it, '-tester'));
  return withTester.length > 0 ? withTester : [ownRun(project)];
}

/** What is wrong with its choice of runs is reported by the step. */
export function hasTestRuns(project: ProjectOutline): boolean {
  let hasAny = true;
  leniently(() => (hasAny = testRunsOf(project).length > 0));
  return hasAny;
}
