import { openArchive, type Archive } from '@nx-bnd/archive';
import { collect, fail, info, nearest, warning, type Diagnostic, type Place, type Report } from '@nx-bnd/diagnostics';
import { statOf } from '@nx-bnd/files';
import type { Settings } from '@nx-bnd/instructions';
import { compareVersions, formatVersion, Headers, parseLooseVersion, type Version } from '@nx-bnd/osgi';
import type { Artifact, Repositories } from '@nx-bnd/repository';
import { headerClauses, versionOf } from './api/exports';
import type { PreviousOptions } from './types';
import { compareReleases } from './verdict';

export interface Search {
  readonly settings: Settings;
  readonly options: PreviousOptions;
  /** The Maven group of a bundle whose instructions name none. */
  readonly defaultGroup?: string;
  /** `group:artifact`, where a POM describes the project. */
  readonly ofModule?: string;
  readonly repositories: () => Promise<Repositories>;
  /** Where a module is deployed. It is asked only if the others have no release, since it may serve uploads alone. */
  readonly deployed?: { readonly repositories: () => Repositories; readonly isRequired: boolean };
}

/** The bundle whose previous release is wanted. */
export interface Subject {
  readonly name: string;
  readonly version: Version;
  /** Undefined before it is built. */
  readonly archive?: Archive;
}

/** What the baseline repositories hold of one bundle. */
interface History {
  /** Lowest first. */
  readonly releases: readonly Artifact[];
  /** For messages: where it was looked for, and under which name. */
  readonly where: string;
  readonly hasRepository: boolean;
}

interface Wanted {
  readonly file?: string;
  readonly version?: string;
  /** The place of `-baseline`, where that asks for it. */
  readonly instruction?: Place;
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
function chosenNames({ settings, options }: Search, { all }: Repositories): string[] | undefined {
  const known = all.map(({ name }) => name);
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
  { name, archive }: Subject,
  { settings, options, defaultGroup, ofModule }: Search,
): Promise<string | undefined> {
  const given = options.artifact ?? ofModule;
  if (given !== undefined) return given;
  const { embeddedPoms, planPom, wantsPom } = await import('@nx-bnd/bundler');
  const isPlanned = wantsPom(settings) || Boolean(settings.get('-groupid'));
  const embedded = isPlanned || !archive ? [] : embeddedPoms(archive);
  if (embedded.length !== 1 && !isPlanned && defaultGroup === undefined && !name.includes('.')) return undefined;
  const headers = archive?.manifest?.main ?? new Headers([['Bundle-SymbolicName', name]]);
  const { groupId, artifactId } =
    embedded.length === 1 ? embedded[0] : planPom(settings, headers, defaultGroup, () => {});
  return `${groupId}:${artifactId}`;
}

async function deployedReleases({ deployed, ofModule, options }: Search, report: Report): Promise<Artifact[]> {
  if (deployed === undefined || options.baselineRepository !== undefined) return [];
  const find = (): Promise<Artifact[]> =>
    deployed.repositories().find(options.artifact ?? ofModule!, undefined, { strict: true });
  if (deployed.isRequired) return find();
  const { value = [], diagnostics } = await collect(find);
  for (const it of diagnostics) report({ ...it, severity: 'warning' });
  return value;
}

export async function historyOf(subject: Subject, search: Search, report: Report): Promise<History> {
  const { name } = subject;
  const repositories = await search.repositories();
  const names = chosenNames(search, repositories);
  const chosen = repositories.all.filter((it) => names?.includes(it.name) ?? true);
  // With none declared, those of Maven's own settings are left.
  const asksMaven = chosen.length === 0 || chosen.some(({ kind }) => kind === 'maven') || search.options.artifact;
  const coordinates = asksMaven ? await mavenName(subject, search) : undefined;
  const found = await Promise.all(
    [name, ...(coordinates ? [coordinates] : [])].map((it) => repositories.find(it, names, { strict: true })),
  );
  const { compareMavenVersions, isSnapshot } = await import('@nx-bnd/repository');
  // A snapshot changes, so it is no baseline.
  const isRelease = ({ version, coordinate }: Artifact): boolean => !isSnapshot(coordinate ?? version.qualifier);
  if (!found.flat().some(isRelease)) found.push(await deployedReleases(search, report));
  // OSGi puts 1.0.0.RC1 after 1.0.0. Where Maven knows both, its order says which came later.
  const mavenVersion = ({ coordinate }: Artifact): string => coordinate!.replace(/^.*:/, '');
  const byAge = (left: Artifact, right: Artifact): number =>
    compareReleases(left.version, right.version) ||
    (left.coordinate && right.coordinate ? compareMavenVersions(mavenVersion(left), mavenVersion(right)) : 0) ||
    compareVersions(left.version, right.version);
  return {
    releases: found.flat().filter(isRelease).sort(byAge),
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

/** What `-baseline` and the options ask for: a file, or else a release that is named or the latest. Undefined for none. */
async function wantedRelease({ name }: Subject, { settings, options }: Search): Promise<Wanted | undefined> {
  const { firstMatch, resolvePath, selectors } = await import('@nx-bnd/instructions');
  const isInstructed = settings.definition('-baseline') !== undefined && options.previousVersion === undefined;
  const clause = isInstructed ? firstMatch(selectors(settings.clauses('-baseline')), name) : undefined;
  if (isInstructed && clause?.negated !== false) return undefined;
  const file = clause?.params.get('file');
  return {
    file: file === undefined ? undefined : resolvePath(settings.base, file),
    version: options.previousVersion ?? clause?.params.get('version'),
    instruction: clause && placeOf(settings, '-baseline'),
  };
}

async function searchRelease(
  subject: Subject,
  wanted: Wanted,
  search: Search,
  report: Report,
): Promise<Artifact | undefined> {
  const { name, version } = subject;
  const history = await historyOf(subject, search, report);
  if (wanted.version !== undefined) return namedRelease(history, name, wanted.version, wanted.instruction);
  const previous = history.releases.findLast((it) => compareReleases(it.version, version) <= 0);
  if (!previous) report(whyNone(history, name, version, search.settings));
  return previous;
}

function lockKey({ name }: Subject, { version }: Wanted): string {
  return `baseline ${name}${version === undefined ? '' : ` ${version}`}`;
}

/** `pin` is a Maven coordinate or a bundle's version. Fetching it checks, or records, the digest of its file. */
async function pinnedFile(pin: string, { name }: Subject, search: Search): Promise<string> {
  const repositories = await search.repositories();
  const from = async (source: Repositories): Promise<string> => (await source.fetch([{ coordinate: pin }]))[0].file;
  const { deployed } = search;
  if (pin.includes(':'))
    return from(repositories).catch((thrown) => (deployed ? from(deployed.repositories()) : Promise.reject(thrown)));
  const range = { low: versionOf(pin), includesLow: true, includesHigh: false };
  const artifact = await repositories.select({
    name,
    range,
    strategy: 'exact',
    repositories: chosenNames(search, repositories),
  });
  return (
    artifact?.file() ??
    fail('baseline-not-found', `the lock file pins the previous release ${name} ${pin}, which no repository has`, {
      help: 'run `nx-bnd lock`',
    })
  );
}

/** The file of the release that a bundle is compared with. Where there is none, a note says why. */
export async function findPreviousRelease(
  search: Search & { readonly jar: string },
  report: Report,
): Promise<string | undefined> {
  const { settings, options } = search;
  if (options.previousFile !== undefined) return existing(options.previousFile, {});
  const archive = openArchive(search.jar);
  const name = headerClauses(archive, 'Bundle-SymbolicName')[0]?.name ?? archive.name;
  const subject = { name, version: versionOf(archive.manifest?.main.get('Bundle-Version')), archive };
  const wanted = await wantedRelease(subject, search);
  const place = placeOf(settings, '-baseline');
  if (wanted === undefined) return void report(info('baseline-skipped', `-baseline leaves ${name} out`, place));
  if (wanted.file !== undefined) return existing(wanted.file, place);

  const { choices } = await search.repositories();
  // `nx-bnd lock` knows none of these options.
  const obeysLock = choices.areFrozen && !(options.previousVersion ?? options.baselineRepository ?? options.artifact);
  const pin = obeysLock ? choices.pinned(lockKey(subject, wanted)) : undefined;
  if (pin !== undefined) return pinnedFile(pin, subject, search);
  const release = await searchRelease(subject, wanted, search, report);
  // This is no error, since a lock file is older than the first release, and earlier ones have no such entries.
  if (obeysLock && release)
    report(
      warning('baseline-not-pinned', `the lock file is frozen, but does not pin the previous release of ${name}`, {
        help: 'run `nx-bnd lock`, and commit the file',
      }),
    );
  return release?.file();
}

/** Records the previous release in the lock file. An earlier pin is replaced, unless the repositories cannot be searched. */
export async function pinPreviousRelease(subject: Subject, search: Search, report: Report): Promise<void> {
  const wanted = await wantedRelease(subject, search);
  if (wanted === undefined || wanted.file !== undefined) return;
  const { choices } = await search.repositories();
  const key = lockKey(subject, wanted);
  const record = async (pin: string | undefined): Promise<void> => {
    if (pin === undefined) return;
    await pinnedFile(pin, subject, search);
    choices.record(key, pin);
  };
  const { diagnostics } = await collect(async () => {
    const release = await searchRelease(subject, wanted, search, () => undefined);
    await record(release && (release.coordinate ?? formatVersion(release.version)));
  });
  if (diagnostics.length === 0) return;
  const earlier = choices.pinned(key);
  await record(earlier);
  // Every bundle can be baselined, but many teams never do, and for them a failed search is nothing to act on.
  if (earlier !== undefined || wanted.instruction) {
    const { message, help } = diagnostics[0];
    const outcome = earlier === undefined ? 'is not pinned' : `stays pinned to ${earlier}`;
    report(warning('baseline-not-pinned', `the previous release of ${subject.name} ${outcome}: ${message}`, { help }));
  }
}
