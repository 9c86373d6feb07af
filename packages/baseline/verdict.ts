import { compareVersions, withoutQualifier, type Version } from '@nx-bnd/osgi';
import { raise, type Policy } from './apiconfig';
import { highestLevel, LEVELS, levelOf, type Change, type Level } from './compare/change';

export type Delta = Level | 'unchanged' | 'added' | 'removed';

/** What the changes to a package, or to the bundle, ask of its version. */
export interface Verdict {
  readonly kind: 'package' | 'bundle';
  readonly name: string;
  readonly delta: Delta;
  readonly oldVersion?: Version;
  readonly newVersion?: Version;
  /** The lowest version that is enough. */
  readonly required?: Version;
  /** Set if the version is too low: the level of the change that it is too low for. */
  readonly shortfall?: Level;
  readonly changes: readonly Change[];
}

export interface Rules {
  readonly policy: Policy;
  /** `-baselineincludezeromajor`. */
  readonly includeZeroMajor: boolean;
}

export function titleOf({ kind, name }: Verdict): string {
  return kind === 'bundle' ? `the bundle ${name}` : name;
}

export function compareReleases(left: Version, right: Version): number {
  return compareVersions(withoutQualifier(left), withoutQualifier(right));
}

/** Versions below 1.0 promise nothing (Semantic Versioning 2.0, rule 4). */
function isBinding({ major, minor }: Version, { includeZeroMajor }: Rules): boolean {
  return major > 0 || (includeZeroMajor && minor > 0);
}

/** `demanding` are the changes that ask for a step. Excused ones still show in the delta. */
export function judge(
  subject: Pick<Verdict, 'kind' | 'name' | 'oldVersion' | 'newVersion' | 'changes'>,
  demanding: readonly Change[],
  rules: Rules,
): Verdict {
  const { oldVersion, newVersion, changes } = subject;
  if (!oldVersion || !newVersion) return { ...subject, delta: newVersion ? 'added' : 'removed', required: newVersion };
  const levels = LEVELS.filter((level) => demanding.some((change) => levelOf(change) === level));
  const raised = levels.map((level) => raise(oldVersion, level, rules.policy));
  const required = raised.sort(compareReleases).at(-1) ?? oldVersion;
  const isTooLow = isBinding(newVersion, rules) && compareReleases(newVersion, required) < 0;
  const delta = highestLevel([...changes, ...demanding]) ?? 'unchanged';
  return { ...subject, delta, required, shortfall: isTooLow ? levels.at(-1) : undefined };
}
