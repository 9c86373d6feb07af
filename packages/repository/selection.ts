import { fail } from '@nx-bnd/diagnostics';
import { compareVersions, formatRange, formatVersion, parseVersion, rangeIncludes, type Version } from '@nx-bnd/osgi';
import { digestOf } from './cache';
import type { Connection } from './connection';
import { pinnedBundleFile } from './kinds/bundle-file';
import { choose, NOTHING } from './lock';
import { checked, isSnapshot, parseCoordinate } from './maven/coordinate';
import { toOsgiVersion, type Maven } from './maven/maven';
import type { Artifact, Selection } from './types';

function admits({ range, strategy }: Selection, version: Version): boolean {
  if (range === undefined) return true;
  return strategy === 'exact' ? compareVersions(version, range.low) === 0 : rangeIncludes(range, version);
}

/** Among equal versions, the first. */
export function best(selection: Selection, artifacts: readonly Artifact[]): Artifact | undefined {
  const sign = selection.strategy === 'highest' ? -1 : 1;
  return artifacts
    .filter(({ version }) => admits(selection, version))
    .sort((left, right) => sign * compareVersions(left.version, right.version))[0];
}

/** A repository's name may be its host, and so it enters the lock file only as a digest. */
function lockKey({ name, range, strategy, repositories }: Selection): string {
  const within = repositories ? ` in ${digestOf(repositories.join()).slice(0, 8)}` : '';
  return `${strategy} ${name}${range ? ` ${formatRange(range)}` : ''}${within}`;
}

/** The choice among indexes on servers. Once it is pinned and its file is in the cache, no index is read. */
export async function selectOnServers(
  selection: Selection,
  repository: string,
  listed: () => Promise<Artifact[]>,
  connection: Connection,
): Promise<Artifact | undefined> {
  const { name } = selection;
  let chosen: Artifact | undefined;
  const choice = await choose(connection.lock, lockKey(selection), async () => {
    chosen = best(selection, await listed());
    return chosen ? formatVersion(chosen.version) : NOTHING;
  });
  const version = parseVersion(choice);
  if (chosen || version === undefined) return chosen;
  const download = async (): Promise<string> =>
    (await listed()).find((it) => compareVersions(it.version, version) === 0)?.file() ??
    fail('lock-outdated', `the lock file pins ${name} ${choice}, which no repository lists any more`, {
      help: 'run `nx-bnd lock --update`',
    });
  return { repository, name, version, file: async () => pinnedBundleFile({ name, version }, connection) ?? download() };
}

/** What to ask `mvn` for, which cannot be asked for the lowest version of a range. */
function rangesForMvn({ range, strategy }: Selection): string[] {
  if (range === undefined) return ['RELEASE'];
  const spell = ({ major, minor, micro, qualifier }: Version): string =>
    `${major}.${minor}.${micro}${qualifier && `-${qualifier}`}`;
  const [low, high] = [spell(range.low), range.high ? spell(range.high) : ''];
  if (strategy !== 'highest' && range.includesLow) return [`[${low}]`, ...(range.high ? [`[${low},${high})`] : [])];
  return [`${range.includesLow ? '[' : '('}${low},${high}${range.includesHigh ? ']' : ')'}`];
}

/** The choice among all published versions of a `group:artifact` that no index lists. Snapshots must be asked for. */
export async function selectInMaven(
  selection: Selection,
  repository: string,
  maven: Maven,
): Promise<Artifact | undefined> {
  const coordinate = parseCoordinate(`${selection.name}:0`);
  const wantsSnapshot = isSnapshot(selection.range?.low.qualifier ?? '');
  const isWanted = (version: string): boolean =>
    (wantsSnapshot || !isSnapshot(version)) && admits(selection, toOsgiVersion(version));
  const version = await choose(maven.source.connection.lock, lockKey(selection), async () => {
    const versions = await maven.source.versions(coordinate, isWanted, rangesForMvn(selection));
    // `1.0-rc1` comes before `1.0` for Maven, but its OSGi version is in every range that starts at 1.0.
    const exact = versions.find(
      (it) => selection.range && compareVersions(toOsgiVersion(it), selection.range.low) === 0,
    );
    return (selection.strategy === 'highest' ? versions.at(-1) : (exact ?? versions[0])) ?? NOTHING;
  });
  return version === NOTHING ? undefined : maven.artifact(repository, checked({ ...coordinate, version }));
}
