import type { Diagnostic, Place } from '@nx-bnd/diagnostics';
import { formatVersion, withoutQualifier, type Version } from '@nx-bnd/osgi';
import { javaReleaseOf } from './api/java-release';
import { raise, type Policy } from './apiconfig';
import type { Assessment } from './assess';
import { highestLevel, LEVELS, type Level } from './compare/change';
import type { Releases } from './compare/packages';
import type { ApiFilters } from './filters/api-filters';
import { EXCESS_IDS, JAVA_RAISED } from './filters/ids';
import { filterAdvice, versionArgument } from './filters/problem';
import type { Severity } from './severity';
import { compareReleases, titleOf, type Verdict } from './verdict';

export interface ExcessCheck {
  readonly severity: Severity;
  readonly policy: Policy;
  readonly filters: ApiFilters;
  /** Where the version is written. */
  placeOf(verdict: Verdict): Place;
}

const CHANGES: Readonly<Record<Level, string>> = {
  major: 'has a breaking change',
  minor: 'has new API and no breaking change',
  micro: 'has no new API and no breaking change',
};

/** The highest version that the changes account for. Any release may hold fixes, which no class file tells apart. */
function ceilingOf(oldVersion: Version, level: Level, policy: Policy): Version {
  const levels = LEVELS.slice(0, LEVELS.indexOf(level) + 1);
  return levels
    .map((it) => raise(oldVersion, it, policy))
    .sort(compareReleases)
    .at(-1)!;
}

/** Without a rule for them, micro versions are free. */
function excessOf(version: Version, ceiling: Version, policy: Policy): Level | undefined {
  if (compareReleases(version, ceiling) <= 0) return undefined;
  if (version.major > ceiling.major) return 'major';
  if (version.minor > ceiling.minor) return 'minor';
  return policy.micro.increment ? 'micro' : undefined;
}

/** `level` is that of the gravest change, accepted or not. */
function tooHigh(verdict: Verdict, level: Level, check: ExcessCheck): Diagnostic[] {
  const { kind, name, oldVersion, newVersion } = verdict;
  // Versions below 1.0 promise nothing, and leaving them is a choice.
  if (!oldVersion || !newVersion || oldVersion.major === 0) return [];
  const ceiling = ceilingOf(oldVersion, level, check.policy);
  const excess = excessOf(newVersion, ceiling, check.policy);
  if (!excess) return [];
  const versions = [newVersion, oldVersion].map(versionArgument);
  const problem = {
    id: EXCESS_IDS[kind][excess === 'minor' && level !== 'micro' ? 'further' : excess],
    args: kind === 'bundle' ? versions : [name, ...versions],
  };
  if (check.filters.cover([problem])) return [];
  const enough = formatVersion(
    withoutQualifier(verdict.delta === 'unchanged' && kind === 'package' ? oldVersion : ceiling),
  );
  const message = `${titleOf(verdict)} ${CHANGES[level]}, so ${enough} would do in place of ${versions[0]}`;
  const help = `lower it, or if its behaviour has changed that much, ${filterAdvice(problem)}`;
  return [check.severity!('version-too-high', message, { ...check.placeOf(verdict), help })];
}

function javaRaised(bundle: Verdict, [before, after]: readonly number[], check: ExcessCheck): Diagnostic[] {
  const { oldVersion, newVersion } = bundle;
  const problem = { id: JAVA_RAISED, args: [newVersion, oldVersion].map(versionArgument) };
  if (newVersion!.major > oldVersion!.major || newVersion!.major === 0 || check.filters.cover([problem])) return [];
  const message = `${titleOf(bundle)} now needs Java ${after}, so ${problem.args[0]} cannot replace ${problem.args[1]} on Java ${before}`;
  const help = `compile for Java ${before}, take a major step, or ${filterAdvice(problem)}`;
  return [check.severity!('java-release-raised', message, { ...check.placeOf(bundle), help })];
}

/** The versions that rose further than their changes ask for, and a Java release that rose within a major version. */
export function checkSteps(
  { packages, bundle }: Assessment,
  { older, newer }: Releases,
  check: ExcessCheck,
): Diagnostic[] {
  if (!check.severity || older.symbolicName !== newer.symbolicName) return [];
  const java = [older, newer].map((release) =>
    javaReleaseOf(
      release,
      packages.map(({ name }) => name),
    ),
  );
  const needsNewerJava = java[0] > 0 && java[1] > java[0];
  const levelOf = (verdicts: readonly Verdict[]): Level =>
    highestLevel(verdicts.flatMap(({ changes }) => changes)) ?? 'micro';
  // A package that has the version of its bundle has no say in it.
  const hasOwnVersion = ({ newVersion }: Verdict): boolean =>
    !newVersion || compareReleases(newVersion, bundle.newVersion!) !== 0;
  return [
    ...packages.filter(hasOwnVersion).flatMap((it) => tooHigh(it, levelOf([it]), check)),
    ...(needsNewerJava ? javaRaised(bundle, java, check) : tooHigh(bundle, levelOf([...packages, bundle]), check)),
  ];
}
