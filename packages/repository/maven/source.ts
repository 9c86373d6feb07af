import { DiagnosticError, fail, type Place } from '@nx-bnd/diagnostics';
import { once, remembered } from '@nx-bnd/files';
import { shown } from '../address';
import { isProbing, restsOn, SharedWork } from '../basis';
import type { StoredFile } from '../cache';
import type { Connection } from '../connection';
import { hasCode } from '../failures';
import { choose, NOTHING } from '../lock';
import { applyMirrors } from '../settings/match';
import type { Remote } from '../settings/model';
import { checksumOfLock, mismatch } from '../verify';
import {
  artifactFolder,
  checked,
  fileNameOf,
  formatCoordinate,
  isVersion,
  nameOf,
  versionFolder,
  type Coordinate,
} from './coordinate';
import { LocalRepository } from './local-repository';
import { lastBuildIn, versionsIn, type SnapshotBuild } from './metadata';
import { Mvn } from './mvn';
import { Refusals } from './refusals';
import { RemoteRepository } from './remote-repository';
import { compareMavenVersions, isMavenRange, parseMavenRange, rangeAdmits } from './version';

export interface SourceOptions {
  /** The remote repositories as declared, before mirrors replace them. */
  readonly remotes: () => readonly Remote[];
  /** Whether they only add to Maven's default repository, whose address `mvn` alone knows. */
  readonly lacksCentral?: () => boolean;
  readonly localRepository?: string;
  /** Told of each local file that was read and may change. */
  readonly watch?: (path: string) => void;
}

export interface Missing {
  readonly coordinate: Coordinate;
  readonly place?: Place;
  /** The artifacts that led to it. */
  readonly path?: readonly string[];
}

/** What a probe gets in place of a JAR that cannot change. */
const NOT_FETCHED: StoredFile = { path: '', sha256: '' };

/** Finds Maven artifacts: in the local repository, then in the remote ones, then through `mvn` if it may know of more. */
export class MavenSource {
  readonly mvn: Mvn;
  readonly remotes: () => readonly RemoteRepository[];
  private readonly local: () => LocalRepository;
  private readonly files = new Map<string, SharedWork<StoredFile | undefined>>();

  constructor(
    readonly connection: Connection,
    readonly options: SourceOptions,
  ) {
    const { remotes, localRepository, watch = () => undefined } = options;
    const { settings, downloads } = connection;
    this.remotes = once(() => applyMirrors(settings(), remotes()).map((it) => new RemoteRepository(it, connection)));
    this.local = once(() => new LocalRepository(localRepository ?? settings().localRepository, downloads.cache, watch));
    this.mvn = new Mvn(
      settings,
      () => this.local().folder,
      (line) => downloads.progress.say(line),
    );
  }

  /** What the remote repositories have or, where there are none, the local one. Lowest first. */
  async publishedVersions(coordinate: Coordinate): Promise<string[]> {
    if (this.remotes().length === 0) return ordered(this.local().versions(coordinate));
    const refusals = this.refusals();
    return this.concluded(await this.listedVersions(coordinate, refusals), refusals);
  }

  /** The versions that `admits`, lowest first. Where there is none, `mvn` may be asked for `fallbacks`. */
  async versions(
    coordinate: Coordinate,
    admits: (version: string) => boolean,
    fallbacks: readonly string[],
  ): Promise<string[]> {
    const local = (): string[] => this.local().versions(coordinate).filter(admits);
    const refusals = this.refusals();
    const published = await this.listedVersions(coordinate, refusals).catch((thrown) => orOffline(thrown, local()));
    const atHand = [...this.local().installedVersions(coordinate), ...(this.asksMvn ? local() : [])];
    const found = ordered([...published, ...atHand].filter(admits));
    if (found.length === 0 && this.asksMvn)
      await Promise.all(fallbacks.map((version) => this.mvn.fetch({ ...coordinate, version })));
    return this.concluded(found.length > 0 ? found : ordered(local()), refusals);
  }

  /** The highest version in all of `ranges`. */
  async highestIn(coordinate: Coordinate, ranges: readonly string[]): Promise<string | undefined> {
    const parsed = ranges.map((range) => parseMavenRange(range) ?? []);
    const admits = (version: string): boolean => parsed.every((range) => rangeAdmits(range, version));
    const key = `${nameOf(coordinate)}:${ranges.map((range) => range.replace(/\s/g, '')).join(' ')}`;
    const decide = async (): Promise<string> => (await this.versions(coordinate, admits, ranges)).at(-1) ?? NOTHING;
    const version = await choose(this.connection.lock, key, decide);
    return version === NOTHING ? undefined : checked({ ...coordinate, version }).version;
  }

  /** `coordinate` with one version in place of a range. */
  async settle(coordinate: Coordinate): Promise<Coordinate | undefined> {
    if (!isMavenRange(coordinate.version)) return coordinate;
    const version = await this.highestIn(coordinate, [coordinate.version]);
    return version === undefined ? undefined : { ...coordinate, version };
  }

  /** The last build of a snapshot: the one installed here or one on a server, whichever is newer. */
  lastBuild(coordinate: Coordinate): Promise<string> {
    return choose(this.connection.lock, formatCoordinate(coordinate), async () => {
      const local = [this.local().snapshot(coordinate) ?? []].flat();
      const refusals = this.refusals();
      const remote = this.remotesFor(coordinate).map(async (it): Promise<SnapshotBuild[]> => {
        const metadata = await refusals.ask(it.remote, () => it.metadata(versionFolder(coordinate)));
        return metadata ? [lastBuildIn(metadata, coordinate)] : [];
      });
      const builds = [...local, ...(await Promise.all(remote).catch((thrown) => orOffline(thrown, local))).flat()];
      // `mvn` may yet bring it, and a repository that refuses is then asked for the file too.
      if (builds.length > 0 || !this.asksMvn) this.concluded(builds, refusals);
      return (
        builds.sort((left, right) => Number(right.updated) - Number(left.updated))[0]?.version ?? coordinate.version
      );
    });
  }

  /** The verified file of one version. Undefined where no repository has it. */
  file(coordinate: Coordinate): Promise<StoredFile | undefined> {
    const find = (): Promise<StoredFile | undefined> =>
      coordinate.version.endsWith('-SNAPSHOT') ? this.snapshotFile(coordinate) : this.fixedFile(coordinate);
    return remembered(this.files, formatCoordinate(coordinate), () => new SharedWork(find)).result();
  }

  /** What `file` has already found. */
  knownFile(coordinate: Coordinate): StoredFile | undefined {
    return this.files.get(formatCoordinate(coordinate))?.resultIfFinished()?.value;
  }

  /** As `file`, for one that a build can do without: the lock file then notes its absence. */
  async optionalFile(coordinate: Coordinate): Promise<StoredFile | undefined> {
    const { lock } = this.connection;
    const key = formatCoordinate(coordinate);
    const file = lock.peek('choices', key) === NOTHING ? undefined : await this.file(coordinate);
    if (file === undefined) lock.record('choices', key, NOTHING);
    const isOpen = file === undefined && (lock.peek('choices', key) ?? lock.peek('sha256', key)) === undefined;
    if (isOpen) restsOn({ kind: 'choice', what: `${key} is ${NOTHING}` });
    return file;
  }

  /** Says what is missing, where it was looked for, and what to do. */
  notFound(missing: readonly Missing[]): never {
    const names = missing.map(({ coordinate }) => formatCoordinate(coordinate));
    const chains = missing.flatMap(({ path = [] }, index) =>
      path.length > 0 || missing.length > 1 ? [[...path, names[index]].join(' → ')] : [],
    );
    const places = [this.local().folder, ...this.remotes().map(({ remote }) => `${shown(remote.url)} (${remote.id})`)];
    const details = [...chains, ...places.map((place) => `looked in ${place}`), ...this.mvn.complaints];
    const message = `cannot find ${names[0]}${names.length > 1 ? ` and ${names.length - 1} more` : ''}`;
    const where = { ...missing[0].place, details };
    if (this.connection.settings().offline)
      fail('offline', `${message} while offline`, { ...where, help: 'run once online' });
    if (this.remotes().length === 0 && this.mvn.program === undefined)
      fail('no-repository', `${message}: no Maven repository is configured, and there is no mvn to ask`, {
        ...where,
        help: `add "repositories": ["https://repo.example.com/maven"] to nx-bnd's options in nx.json, or a <mirror> to ~/.m2/settings.xml`,
      });
    return fail('artifact-not-found', message, {
      ...where,
      help: 'check the coordinate, or add a repository that has it',
    });
  }

  private get asksMvn(): boolean {
    return this.remotes().length === 0 || (this.options.lacksCentral?.() ?? false);
  }

  private refusals(): Refusals {
    return new Refusals(this.remotes().map(({ remote }) => remote));
  }

  /** What the listings gave. With nothing, a refusal is the likelier cause. */
  private concluded<T>(found: T[], refusals: Refusals): T[] {
    if (found.length === 0) refusals.throwAny();
    refusals.warn(this.connection.report, 'listing');
    return found;
  }

  private async listedVersions(coordinate: Coordinate, refusals: Refusals): Promise<string[]> {
    const lists = this.remotes().map(async (it) => {
      const metadata = await refusals.ask(it.remote, () => it.metadata(artifactFolder(coordinate)));
      return versionsIn(metadata).filter((version) => isVersion(version) && it.serves(version));
    });
    return ordered((await Promise.all(lists)).flat());
  }

  private remotesFor({ version }: Coordinate): RemoteRepository[] {
    return this.remotes().filter((remote) => remote.serves(version));
  }

  private async snapshotFile(coordinate: Coordinate): Promise<StoredFile | undefined> {
    const version = await this.lastBuild(coordinate);
    if (version === NOTHING) return undefined;
    if (version !== coordinate.version) return this.fixedFile(checked({ ...coordinate, version }));
    const file = this.local().find(coordinate) ?? (await this.download(coordinate));
    restsOn({ kind: 'file', path: file?.path ?? this.local().pathOf(coordinate) });
    return file;
  }

  private async fixedFile(coordinate: Coordinate): Promise<StoredFile | undefined> {
    const { lock, downloads } = this.connection;
    const key = formatCoordinate(coordinate);
    const pin = lock.pinned('sha256', key);
    if (isProbing()) {
      // A release never changes, except by another `mvn install`.
      if (pin === undefined && this.local().installedVersions(coordinate).includes(coordinate.version))
        restsOn({ kind: 'file', path: this.local().pathOf(coordinate) });
      if (coordinate.extension !== 'pom') return NOT_FETCHED;
    }
    const agrees = (file: StoredFile | undefined): boolean =>
      file !== undefined && (pin ?? file.sha256) === file.sha256;
    const local = this.local().find(coordinate);
    let file = agrees(local) ? local : pin ? downloads.cache.find(pin, fileNameOf(coordinate)) : undefined;
    if (pin === undefined) for (const remote of this.remotesFor(coordinate)) file ??= remote.cached(coordinate);
    file ??= (await this.download(coordinate, pin)) ?? local;
    if (file && pin && !agrees(file)) throw new DiagnosticError(mismatch(file.path, checksumOfLock(pin), file.sha256));
    if (file) lock.record('sha256', key, file.sha256);
    return file;
  }

  private async download(coordinate: Coordinate, pin?: string): Promise<StoredFile | undefined> {
    const refusals = this.refusals();
    let offline: unknown;
    for (const remote of this.remotesFor(coordinate)) {
      const fetch = (): Promise<StoredFile | undefined> =>
        remote.download(coordinate, pin ? checksumOfLock(pin) : undefined);
      const file = await refusals.ask(remote.remote, fetch).catch((thrown) => {
        // A later repository may be a folder, which can be read offline.
        if (!hasCode(thrown, 'offline')) throw thrown;
        offline ??= thrown;
      });
      if (!file) continue;
      if (remote.remote.url.protocol === 'file:') this.options.watch?.(file.path);
      refusals.warn(this.connection.report, 'file');
      return file;
    }
    if (offline) throw offline;
    if (this.asksMvn) await this.mvn.fetch(coordinate);
    const file = this.asksMvn ? this.local().find(coordinate) : undefined;
    if (file === undefined) refusals.throwAny();
    return file;
  }
}

function ordered(versions: readonly string[]): string[] {
  return [...new Set(versions)].sort(compareMavenVersions);
}

/** While offline, the versions on this machine stand in for a server's listing. With none, the failure stands. */
function orOffline<T>(thrown: unknown, atHand: T[]): T[] {
  if (!hasCode(thrown, 'offline') || atHand.length === 0) throw thrown;
  return atHand;
}
