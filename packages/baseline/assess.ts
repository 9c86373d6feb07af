import type { ApiPackage, Release } from './api/release';
import type { Policy } from './apiconfig';
import { LEVELS, levelOf, type Change } from './compare/change';
import { compareContent } from './compare/content';
import { comparePackage, type Releases } from './compare/packages';
import { compareReexports } from './compare/reexports';
import type { ApiFilters } from './filters/api-filters';
import { problemsOfChange, problemsOfEachType } from './filters/breaks';
import type { Scope } from './scope';
import { judge, type Verdict } from './verdict';

export interface Criteria {
  readonly scope: Scope;
  readonly policy: Policy;
  readonly filters: ApiFilters;
  readonly excludeInternal: boolean;
}

export interface Assessment {
  readonly packages: readonly Verdict[];
  readonly bundle: Verdict;
}

export function apiPackages(release: Release, { scope, excludeInternal }: Criteria): Map<string, ApiPackage> {
  const exported = [...release.exports.values()].filter(
    (it) => scope.threshold(it.name) && !(excludeInternal && it.isInternal),
  );
  return new Map(exported.flatMap(({ name }) => release.package(name) ?? []).map((it) => [it.name, it]));
}

function withFilters(changes: readonly Change[], filters: ApiFilters, releases: Releases): readonly Change[] {
  if (filters.isEmpty) return changes;
  const isFiltered = (change: Change): boolean => {
    const covered = problemsOfEachType(change, releases).map((problems) => filters.cover(problems));
    return filters.cover(problemsOfChange(change, releases)) || (covered.length > 0 && covered.every(Boolean));
  };
  return changes.map((change) => (isFiltered(change) ? { ...change, excuse: '.api_filters' } : change));
}

/** A change to a member is listed once in a package, and not again for each subtype that inherits it. */
function withoutEchoes(changes: readonly Change[]): Change[] {
  const identity = ({ kind, owner, member, excuse }: Change): string =>
    `${kind} ${owner!.name} ${member!.key} ${excuse}`;
  const isInherited = ({ owner, type }: Change): boolean => owner !== undefined && owner.name !== type?.name;
  const declared = new Set(changes.filter((it) => it.member && !isInherited(it)).map(identity));
  return changes.filter((it) => !isInherited(it) || !declared.has(identity(it)));
}

/** Compares two releases, and says which versions are too low. */
export function assess(releases: Releases, criteria: Criteria): Assessment {
  const { older, newer } = releases;
  const { scope, policy, filters } = criteria;
  const rules = { policy, includeZeroMajor: scope.includeZeroMajor };
  const name = newer.symbolicName ?? newer.archive.name;
  const [before, after] = [apiPackages(older, criteria), apiPackages(newer, criteria)];
  const demands: Change[][] = [];
  const packages = [...new Set([...before.keys(), ...after.keys()])].sort().map((packageName) => {
    const diff = comparePackage(packageName, before.get(packageName), after.get(packageName), releases);
    const changes = withoutEchoes(withFilters(diff.changes, filters, releases));
    const threshold = LEVELS.indexOf(scope.threshold(packageName)!);
    const demanding = changes.filter((it) => !it.excuse && LEVELS.indexOf(levelOf(it)) >= threshold);
    demands.push(demanding);
    const versions = { oldVersion: diff.older?.version, newVersion: diff.newer?.version };
    return judge({ kind: 'package', name: packageName, ...versions, changes }, demanding, rules);
  });

  const reexports = scope.ignores('Require-Bundle') ? [] : withFilters(compareReexports(releases), filters, releases);
  const ofApi = [...demands.flat(), ...reexports.filter((it) => !it.excuse)];
  // Other content asks for a micro step at most, so it need not be compared once the API has changed.
  const content =
    ofApi.length > 0 ? [] : compareContent(older.archive, newer.archive).filter((it) => !scope.ignores(it.name!));
  const versions = { oldVersion: older.version, newVersion: newer.version };
  const bundle = judge(
    { kind: 'bundle', name, ...versions, changes: [...reexports, ...content] },
    [...ofApi, ...content],
    rules,
  );
  // Under a new name it is another bundle, whose versions start afresh.
  return { packages, bundle: older.symbolicName === newer.symbolicName ? bundle : { ...bundle, shortfall: undefined } };
}
