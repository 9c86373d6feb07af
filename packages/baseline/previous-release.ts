import { openArchive, type Archive } from '@nx-bnd/archive';
import { fail, info, nearest, warning, type Place, type Report } from '@nx-bnd/diagnostics';
import { isFile } from '@nx-bnd/files';
import type { Settings } from '@nx-bnd/instructions';
import { compareVersions, formatVersion, parseLooseVersion, type Version } from '@nx-bnd/osgi';
import type { Artifact, Repositories } from '@nx-bnd/repository';
import { headerClauses, versionOf } from './api/exports';
import type { PreviousOptions } from './types';
import { compareReleases } from './verdict';

export interface Search {
  readonly jar: string;
  readonly settings: Settings;
  readonly options: PreviousOptions;
  readonly repositories: () => Promise<Repositories>;
}

function placeOf(settings: Settings, key: string): Place {
  const { file, line } = settings.definition(key) ?? {};
  return { file, line };
}

function existing(file: string, place: Place): string {
  if (isFile(file)) return file;
  return fail('baseline-not-found', `the previous release ${file} does not exist`, {
    ...place,
    help: 'check the path',
  });
}

function checkedVersion(text: string, place: Place): Version {
  return (
    parseLooseVersion(text) ??
    fail('baseline-option', `"${text}" is not a version`, { ...place, help: 'write one such as 1.4.0' })
  );
}

/** The names of the baseline repositories: those of the option, of `-baselinerepo` or of `-releaserepo`, else all. */
function chosenNames({ settings, options }: Search, { all }: Repositories): string[] {
  const known = all.map(({ name }) => name);
  const key = ['-baselinerepo', '-releaserepo'].find((it) => settings.get(it)?.trim());
  const named = options.baselineRepository
    ? [options.baselineRepository]
    : key
      ? settings.clauses(key).map(({ name }) => name)
      : known;
  const unknown = named.find((name) => !known.includes(name));
  if (unknown === undefined) return named;
  const meant = nearest(unknown, known);
  return fail('baseline-repository', `there is no repository named ${unknown}`, {
    ...(key && !options.baselineRepository && placeOf(settings, key)),
    help: meant
      ? `did you mean ${meant}?`
      : known.length > 0
        ? `name one of ${known.join(', ')}`
        : 'declare it in nx.json or with -plugin',
  });
}

/** A Maven repository knows a bundle by the coordinates that it is published under. */
function mavenName(name: string, { entries }: Archive, { settings, options }: Search): string | undefined {
  const poms = [...entries.keys()].flatMap(
    (path) => /^META-INF\/maven\/([^/]+\/[^/]+)\/pom\.xml$/.exec(path)?.[1] ?? [],
  );
  const group = settings.get('-groupid')?.trim();
  return options.artifact ?? (poms.length === 1 ? poms[0].replace('/', ':') : group && `${group}:${name}`);
}

/** The releases, lowest first. Snapshots change, so they are no baseline. */
async function releasesOf(
  name: string,
  archive: Archive,
  search: Search,
  repositories: Repositories,
  names: string[],
): Promise<Artifact[]> {
  const maven = repositories.all.filter((it) => it.kind === 'maven' && names.includes(it.name)).map((it) => it.name);
  const coordinates = maven.length > 0 ? mavenName(name, archive, search) : undefined;
  const found = await Promise.all([
    repositories.find(name, names),
    coordinates ? repositories.find(coordinates, maven) : [],
  ]);
  const isRelease = ({ version, coordinate = '' }: Artifact): boolean =>
    !/SNAPSHOT$/.test(version.qualifier) && !/SNAPSHOT$/.test(coordinate);
  return found
    .flat()
    .filter(isRelease)
    .sort((left, right) => compareVersions(left.version, right.version));
}

function named(releases: readonly Artifact[], wanted: Version, orHigher: boolean): Artifact | undefined {
  const compare = wanted.qualifier ? compareVersions : compareReleases;
  const exact = releases.findLast(({ version }) => compare(version, wanted) === 0);
  return exact ?? (orHigher ? releases.find(({ version }) => compare(version, wanted) > 0) : undefined);
}

/** The file of the release that a bundle is compared with. Where there is none, a note says why. */
export async function findPreviousRelease(search: Search, report: Report): Promise<string | undefined> {
  const { settings, options } = search;
  if (options.previousFile !== undefined) return existing(options.previousFile, {});
  const { firstMatch, resolvePath, selectors } = await import('@nx-bnd/instructions');
  const archive = openArchive(search.jar);
  const name = headerClauses(archive, 'Bundle-SymbolicName')[0]?.name ?? archive.name;
  const version = versionOf(archive.manifest?.main.get('Bundle-Version'));
  const place = placeOf(settings, '-baseline');
  const isInstructed = settings.definition('-baseline') !== undefined && options.previousVersion === undefined;
  const clause = isInstructed ? firstMatch(selectors(settings.clauses('-baseline')), name) : undefined;
  if (isInstructed && clause?.negated !== false)
    return void report(info('baseline-skipped', `-baseline leaves ${name} out`, place));
  const file = clause?.params.get('file');
  if (file !== undefined) return existing(resolvePath(settings.base, file), place);

  const repositories = await search.repositories();
  const names = chosenNames(search, repositories);
  const releases = await releasesOf(name, archive, search, repositories, names);
  const where = names.join(', ') || 'any repository';
  const wanted = options.previousVersion ?? clause?.params.get('version');
  const offered = releases
    .slice(-10)
    .map((it) => formatVersion(it.version))
    .join(', ');
  if (wanted !== undefined) {
    const at = clause ? place : {};
    const help = offered ? `its latest releases are ${offered}` : 'check the baseline repository';
    const release = named(releases, checkedVersion(wanted, at), clause !== undefined);
    return (release ?? fail('baseline-not-found', `${name} ${wanted} is not in ${where}`, { ...at, help })).file();
  }
  const previous = releases.findLast((it) => compareReleases(it.version, version) <= 0);
  if (previous) return previous.file();
  if (names.length === 0)
    report(
      warning('baseline-repository', `there is no repository to look for a release of ${name} in`, {
        help: 'declare one in nx.json or with -plugin, or name a file to compare with',
      }),
    );
  else if (releases.length > 0)
    report(
      warning(
        'version-behind',
        `${name} ${formatVersion(version)} is below all its releases, so it was compared with none`,
        { ...placeOf(settings, 'Bundle-Version'), help: `its latest releases are ${offered}` },
      ),
    );
  else report(info('never-released', `${name} has no release in ${where}, so there is nothing to compare it with`));
  return undefined;
}
