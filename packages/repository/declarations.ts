import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { fail, nearest, type Place } from '@nx-bnd/diagnostics';
import { splitListAt, type PlacedClause } from '@nx-bnd/instructions';
import { splitList } from '@nx-bnd/osgi';
import { toUrl } from './address';
import { withTargetsRead, type WantedUnit } from './p2/target-definition';
import type { RepositoryDeclaration, RepositoryKind, RepositoryOptions } from './types';

/** What lists the artifacts of a Maven repository. */
export interface MavenListing {
  /** `.mvn` files. */
  readonly files?: readonly URL[];
  /** bnd writes such a file at the first release, and until then it lists nothing. */
  readonly mayLackFiles?: boolean;
  readonly coordinates?: readonly string[];
  /** POMs whose dependencies are listed. */
  readonly poms?: readonly URL[];
  /** Artifacts that are listed along with their dependencies. */
  readonly revisions?: readonly string[];
  readonly transitive?: boolean;
  readonly dependencyManagement?: boolean;
}

/** A repository, however it was declared. */
export interface RepositorySpec {
  readonly kind: RepositoryKind;
  readonly name: string;
  readonly urls: readonly URL[];
  /** Maven only. Where it is missing, `urls` hold the snapshots too. */
  readonly snapshotUrls?: readonly URL[];
  /** Maven only: a local repository of its own. */
  readonly local?: string;
  /** Maven only: as in a POM, it is asked besides Maven's default repository, and not in its place. */
  readonly supplementsCentral?: boolean;
  readonly listing?: MavenListing;
  /** Maven only: the artifacts of its listing that do not count, as `group:artifact:version`. */
  readonly excluded?: readonly string[];
  /** Maven only: the instructions by which a listed JAR that is no bundle becomes one. Empty for the usual ones. */
  readonly wrapping?: string;
  /** p2 only: it holds just these units, and what they require. */
  readonly units?: readonly WantedUnit[];
  /** The target definitions that it comes from. */
  readonly definedIn?: readonly string[];
  /** How long a downloaded index is used before the server is asked again. */
  readonly maxAgeSeconds?: number;
  readonly tags?: readonly string[];
  readonly place?: Place;
}

interface PluginLine {
  readonly base: string;
  get(key: string): string | undefined;
  urls(key: string): URL[];
  /** As `urls`, for a key that must be there. */
  required(key: string): URL[];
}

type PluginReader = (line: PluginLine) => Omit<RepositorySpec, 'name'>;

const mavenRemotes = (line: PluginLine): Pick<RepositorySpec, 'kind' | 'urls' | 'snapshotUrls' | 'local'> => ({
  kind: 'maven',
  urls: [...line.urls('releaseUrl'), ...line.urls('releaseUrls')],
  snapshotUrls: [...line.urls('snapshotUrl'), ...line.urls('snapshotUrls')],
  local: line.get('local'),
});

const indexes: PluginReader = (line) => {
  const maxAge = Number(line.get('max.stale') ?? NaN);
  return { kind: 'osgi', urls: line.required('locations'), maxAgeSeconds: maxAge >= 0 ? maxAge : undefined };
};

/** bnd starts a relative path at `cnf`. A file that lies that way from the workspace's folder counts too. */
function indexFiles(line: PluginLine): URL[] {
  const fromCnf = splitListAt(line.base, line.get('index')).map((address) => toUrl(address, resolve(line.base, 'cnf')));
  return [...new Map([...line.urls('index'), ...fromCnf].map((url) => [url.href, url])).values()];
}

/** By the simple name of bnd's plugin class. */
const PLUGINS: Readonly<Record<string, PluginReader>> = {
  MavenBndRepository: (line) => ({
    ...mavenRemotes(line),
    ...(line.get('supplementsCentral') === 'true' && { supplementsCentral: true }),
    listing: {
      files: line.get('index')
        ? indexFiles(line)
        : [pathToFileURL(resolve(line.base, 'cnf', `${line.get('name')?.toLowerCase() ?? 'maven'}.mvn`))],
      mayLackFiles: true,
      coordinates: line
        .get('source')
        ?.split(/[\s,;]+/)
        .filter(Boolean),
    },
  }),
  BndPomRepository: (line) => ({
    ...mavenRemotes(line),
    listing: {
      poms: line.get('revision') ? line.urls('pom') : line.required('pom'),
      revisions: line.get('pom') ? [] : splitList(line.get('revision')),
      transitive: line.get('transitive') !== 'false',
      dependencyManagement: line.get('dependencyManagement') === 'true',
    },
  }),
  OSGiRepository: indexes,
  FixedIndexedRepo: indexes,
  LocalIndexedRepo: (line) => ({ kind: 'folder', urls: line.required('local') }),
  FileRepo: (line) => ({ kind: 'folder', urls: line.required('location') }),
  P2Repository: (line) => ({ kind: 'p2', urls: line.required('url') }),
};

function readerOf(className: string): PluginReader | undefined {
  const simpleName = className.slice(className.lastIndexOf('.') + 1);
  return className.startsWith('aQute.') && Object.hasOwn(PLUGINS, simpleName) ? PLUGINS[simpleName] : undefined;
}

/** Whether a `-plugin` clause of this name declares a repository that `openRepositories` reads. */
export function isRepositoryPlugin(className: string): boolean {
  return readerOf(className) !== undefined;
}

function fromPlugin({ name: className, params, place }: PlacedClause, base: string): RepositorySpec[] {
  const get = (key: string): string | undefined => params.get(key)?.trim() || undefined;
  const urls = (key: string): URL[] => splitListAt(base, get(key)).map((address) => toUrl(address, base, place));
  const help = (key: string): string =>
    params.has('query') ? 'query= is not supported: list the artifacts in a POM' : `add ${key}=… to the clause`;
  const required = (key: string): URL[] =>
    get(key) ? urls(key) : fail('repository-declaration', `${className} needs ${key}=`, { ...place, help: help(key) });
  const spec = readerOf(className)?.({ base, get, urls, required });
  if (spec === undefined) return [];
  const tags = params.has('tags') ? splitList(get('tags')) : undefined;
  return [{ ...spec, name: get('name') ?? defaultName(spec.urls[0]), tags, place }];
}

function defaultName(url: URL | undefined): string {
  if (url === undefined) return 'maven';
  return url.protocol === 'file:' ? (url.pathname.split('/').findLast(Boolean) ?? 'folder') : url.host;
}

const KINDS: readonly RepositoryKind[] = ['maven', 'osgi', 'p2', 'folder'];
const KEYS = ['type', 'url', 'name', 'index'];

function fromDeclaration(declaration: RepositoryDeclaration, base: string): RepositorySpec {
  const refuse = (cause: string, help: string): never => fail('repository-declaration', cause, { help });
  const given = typeof declaration === 'string' ? { url: declaration } : declaration;
  if (typeof given?.url !== 'string' || given.url.trim() === '')
    refuse('a repository has no url', 'write a URL, a path, or {"url": …}');
  for (const key of Object.keys(given).filter((it) => !KEYS.includes(it)))
    refuse(`a repository has no option "${key}"`, `use ${nearest(key, KEYS) ?? KEYS.join(', ')}`);
  for (const [key] of Object.entries(given).filter(([, value]) => value !== undefined && typeof value !== 'string'))
    refuse(`the ${key} of a repository is not a string`, 'put it in quotes');
  const [, prefix, address] = /^(?:(maven|osgi|p2|folder)\+)?(.*)$/s.exec(given.url.trim()) ?? [];
  const url = toUrl(address, base);
  const isAddress = /^\w{2,}:/.test(address);
  const guessed = /\.xml(\.gz)?$/i.test(url.pathname) ? 'osgi' : isAddress || given.index ? 'maven' : 'folder';
  const kind = given.type ?? (prefix as RepositoryKind | undefined) ?? guessed;
  if (!KINDS.includes(kind)) refuse(`there is no repository type "${kind}"`, `use one of ${KINDS.join(', ')}`);
  if (kind === 'folder' && url.protocol !== 'file:') refuse(`${url.href} is not a folder`, 'use another type');
  const index = given.index === undefined ? undefined : toUrl(given.index, base);
  const isPom = /\.(xml|pom)$/i.test(index?.pathname ?? '');
  const listing = index && (isPom ? { poms: [index], transitive: true } : { files: [index] });
  return { kind, name: given.name ?? defaultName(url), urls: [url], listing };
}

/** The declared repositories in order, as plain values. It reads no file but target definitions, and makes no request. */
export function describeRepositories({
  base,
  root = base,
  plugins = [],
  repositories = [],
}: Pick<RepositoryOptions, 'base' | 'root' | 'plugins' | 'repositories'>): RepositorySpec[] {
  const named = repositories.map((declaration) => fromDeclaration(declaration, root));
  // A target platform that was found gives way to one that the user names.
  const namesPlatform = named.some(({ kind, urls }) => kind !== 'maven' || urls[0].pathname.endsWith('.target'));
  const declared = plugins.filter(({ params }) => !namesPlatform || params.get('implied') !== 'true');
  return [...declared.flatMap((clause) => fromPlugin(clause, base)), ...named].flatMap((spec) =>
    withTargetsRead(spec, root),
  );
}

/** What such a repository lists can change without any change to the workspace. */
export function isIndexOnServer({ kind, urls }: RepositorySpec): boolean {
  return kind !== 'maven' && urls.some(({ protocol }) => protocol !== 'file:');
}
