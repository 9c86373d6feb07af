import { openArchive, type Archive } from '@nx-bnd/archive';
import { fail, info, nearest, warning, type Diagnostic, type Place, type Report } from '@nx-bnd/diagnostics';
import { statOf } from '@nx-bnd/files';
import type { Settings } from '@nx-bnd/instructions';
import { compareVersions, formatVersion, Headers, parseLooseVersion, type Version } from '@nx-bnd/osgi';
import type { Artifact, Repositories } from '@nx-bnd/repository';
import { headerClauses, versionOf } from './api/exports';
import type { PreviousOptions } from './types';
import { compareReleases } from './verdict';

export interface Search {
  readonly jar: string;
  readonly settings: Settings;
  readonly options: PreviousOptions;
  /** The Maven group of a bundle whose instructions name none. */
  readonly defaultGroup?: string;
  readonly repositories: () => Promise<Repositories>;
}

/** What the baseline repositories hold of one bundle. */
interface History {
  /** Lowest first. */
  readonly releases: readonly Artifact[];
  /** For messages: where it was looked for, and under which name. */
  readonly where: string;
  readonly hasRepository: boolean;
}

const MOST_OFFERED = 10;

function placeOf(settings: Settings, key: string): Place {
  const { file, line } = settings.definition(key) ?? {};
  return { file, line };
}

function existing(file: string, place: Place): string {
  if (statOf(file)) return file;
  return fail('baseline-not-found', `the previous release ${file} does not exist`, {
    ...place,
    help: 'check the path',
  });
}

/** The repositories that the option names, else `-baselinerepo`, else `-releaserepo`. Undefined stands for all. */
function chosenNames({ settings, options }: Search, known: readonly string[]): string[] | undefined {
  const key = options.baselineRepository
    ? undefined
    : ['-baselinerepo', '-releaserepo'].find((it) => settings.get(it)?.trim());
  const named = options.baselineRepository
    ? [options.baselineRepository]
    : key && settings.clauses(key).map(({ name }) => name);
  const unknown = (named || []).find((name) => !known.includes(name));
  if (unknown === undefined) return named || undefined;
  const meant = nearest(unknown, known) ?? known.join(' or ');
  return fail('baseline-repository', `there is no repository named ${unknown}`, {
    ...(key && placeOf(settings, key)),
    help: meant ? `did you mean ${meant}?` : 'declare it in nx.json or with -plugin',
  });
}

/** A Maven repository knows a bundle by the coordinates that it is published under. */
async function mavenName(
  archive: Archive,
  name: string,
  { settings, options, defaultGroup }: Search,
): Promise<string | undefined> {
  if (options.artifact !== undefined) return options.artifact;
  const { embeddedPoms, planPom, wantsPom } = await import('@nx-bnd/bundler');
  const isPlanned = wantsPom(settings) || Boolean(settings.get('-groupid'));
  const embedded = isPlanned ? [] : embeddedPoms(archive);
  if (embedded.length !== 1 && !isPlanned && defaultGroup === undefined && !name.includes('.')) return undefined;
  const headers = archive.manifest?.main ?? new Headers();
  const { groupId, artifactId } =
    embedded.length === 1 ? embedded[0] : planPom(settings, headers, defaultGroup, () => {});
  return `${groupId}:${artifactId}`;
}

async function historyOf(archive: Archive, name: string, search: Search): Promise<History> {
  const repositories = await search.repositories();
  const names = chosenNames(
    search,
    repositories.all.map((it) => it.name),
  );
  const chosen = repositories.all.filter((it) => names?.includes(it.name) ?? true);
  // With none declared, those of Maven's own settings are left.
  const asksMaven = chosen.length === 0 || chosen.some(({ kind }) => kind === 'maven') || search.options.artifact;
  const coordinates = asksMaven ? await mavenName(archive, name, search) : undefined;
  const found = await Promise.all(
    [name, ...(coordinates ? [coordinates] : [])].map((it) => repositories.find(it, names, { strict: true })),
  );
  const { isSnapshot } = await import('@nx-bnd/repository');
  // A snapshot changes, so it is no baseline.
  const isRelease = ({ version, coordinate }: Artifact): boolean => !isSnapshot(coordinate ?? version.qualifier);
  return {
    releases: found
      .flat()
      .filter(isRelease)
      .sort((left, right) => compareVersions(left.version, right.version)),
    where:
      (chosen.map((it) => it.name).join(', ') || "Maven's repositories") + (coordinates ? ` (as ${coordinates})` : ''),
    hasRepository: chosen.length > 0,
  };
}

function offer({ releases }: History): string {
  const latest = releases.slice(-MOST_OFFERED).map(({ version }) => formatVersion(version));
  return latest.length > 0 ? `its latest releases are ${latest.join(', ')}` : 'check the baseline repository';
}

/** The option names one release. The `version` of `-baseline` takes the next higher one in its absence, as for bnd. */
function namedRelease(history: History, name: string, text: string, instruction?: Place): Artifact {
  const wanted =
    parseLooseVersion(text) ??
    fail('baseline-option', `"${text}" is not a version`, { ...instruction, help: 'write one such as 1.4.0' });
  const order = ({ version }: Artifact): number =>
    (wanted.qualifier ? compareVersions : compareReleases)(version, wanted);
  return (
    history.releases.findLast((it) => order(it) === 0) ??
    history.releases.find((it) => instruction && order(it) > 0) ??
    fail('baseline-not-found', `${name} ${text} is not in ${history.where}`, { ...instruction, help: offer(history) })
  );
}

function whyNone(history: History, name: string, version: Version, settings: Settings): Diagnostic {
  if (history.releases.length > 0)
    return warning(
      'version-behind',
      `${name} ${formatVersion(version)} is below all its releases, so it was compared with none`,
      {
        ...placeOf(settings, 'Bundle-Version'),
        help: offer(history),
      },
    );
  return info('never-released', `${name} has no release in ${history.where}, so there is nothing to compare it with`, {
    help: history.hasRepository
      ? undefined
      : 'if it has one elsewhere, declare that repository in nx.json or with -plugin',
  });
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

  const history = await historyOf(archive, name, search);
  const wanted = options.previousVersion ?? clause?.params.get('version');
  if (wanted !== undefined) return namedRelease(history, name, wanted, clause && place).file();
  const previous = history.releases.findLast((it) => compareReleases(it.version, version) <= 0);
  if (!previous) report(whyNone(history, name, version, settings));
  return previous?.file();
}
