import type { Place } from '@nx-bnd/diagnostics';
import type { PlacedClause } from '@nx-bnd/instructions';
import type { Resource, Version, VersionRange } from '@nx-bnd/osgi';
import type { HttpClient } from './http/types';
import type { Coordinate } from './maven/coordinate';
import type { Dependency } from './maven/pom';

export type RepositoryKind = 'maven' | 'osgi' | 'p2' | 'folder';

/**
 * A repository in `nx.json` or on the command line. A string is its `url`, and may start with `TYPE+`.
 * With no type, `*.xml` and `*.xml.gz` are OSGi indexes, any other URL is Maven, and any other path is a folder of JARs.
 */
export type RepositoryDeclaration =
  | string
  | {
      readonly type?: RepositoryKind;
      /** An address, or a path from the workspace's root. */
      readonly url: string;
      /** For `-runrepos` and the like. It is also the id that `<server>` and `<mirrorOf>` know it by. */
      readonly name?: string;
      /** Maven only: a `.mvn` list or a POM, whose artifacts can then be named by their symbolic names. */
      readonly index?: string;
    };

/** One version of one thing in a repository. Nothing is downloaded until `file` is called. */
export interface Artifact {
  /** The name of its repository. */
  readonly repository: string;
  /** The symbolic name or `group:artifact` that it was found by. */
  readonly name: string;
  readonly version: Version;
  /** `group:artifact[:extension[:classifier]]:version`, if it comes from Maven. */
  readonly coordinate?: string;
  /** Where its folder or index says that the file lies, if that is on this machine. */
  readonly localFile?: string;
  /** The absolute path of the verified file. */
  file(): Promise<string>;
}

export interface Bundle extends Artifact {
  readonly resource: Resource;
  /** Then `resource` has the requirements of the oldest Java, and the JAR may have others for later ones. */
  readonly isMultiRelease?: boolean;
}

export interface Repository {
  readonly name: string;
  readonly kind: RepositoryKind;
  /** From `tags=` in its `-plugin` line. Undefined where none were given. */
  readonly tags?: readonly string[];
  /** The versions of a symbolic name or of `group:artifact[:extension[:classifier]]`, lowest first. */
  find(name: string): Promise<Artifact[]>;
  /** All that it lists, with capabilities and requirements. A Maven repository lists only what its index names. */
  bundles(): Promise<Bundle[]>;
}

export interface Selection {
  /** A symbolic name or `group:artifact[:extension[:classifier]]`. */
  readonly name: string;
  readonly range?: VersionRange;
  /** `exact` takes the range's lower bound, qualifier included. */
  readonly strategy: 'lowest' | 'highest' | 'exact';
  /** The names of the repositories to look in. All of them by default. */
  readonly repositories?: readonly string[];
}

export interface MavenDependency {
  /** `group:artifact[:extension[:classifier]]:version`. The version may be a Maven range or a snapshot. */
  readonly coordinate: string;
  /** `group:artifact` patterns, where either part may be `*`. */
  readonly exclusions?: readonly string[];
  readonly place?: Place;
}

/** An entry of a POM's `<dependencyManagement>`. What it leaves open is the empty string. */
export interface ManagedDependency {
  readonly version: string;
  readonly scope: string;
  readonly exclusions: readonly string[];
}

/** What the POM of a module that is being built says of its dependencies. */
export interface ModuleRequest {
  readonly dependencies: readonly Dependency[];
  /** By `group:artifact[:extension[:classifier]]`. */
  readonly managed: ReadonlyMap<string, ManagedDependency>;
  /** The module of the same build that makes this artifact. The same one must give the same object. */
  sibling(
    coordinate: Coordinate,
  ): { readonly packaging: string; readonly dependencies: readonly Dependency[]; readonly managed: [] } | undefined;
}

export interface ModuleDependency extends Omit<Dependency, 'exclusions'> {
  readonly isDirect: boolean;
}

export interface MavenFile {
  /** With the version that was chosen. */
  readonly coordinate: string;
  /** `compile` or `runtime`. A compile class path takes only the first. */
  readonly scope: string;
  readonly file: string;
}

/**
 * - `use`: obey the entries that exist, and resolve the rest.
 * - `frozen`: anything remote that has no entry is an error.
 * - `update`: disregard the entries, and ask the servers afresh.
 */
export type LockMode = 'use' | 'frozen' | 'update';

export interface ConnectionOptions {
  /** The folder that relative paths start from. */
  readonly base: string;
  /** The value of `-connection-settings`, with its macros expanded. */
  readonly connectionSettings?: string;
  readonly connectionSettingsPlace?: Place;
  /** The value of `-connection-log`: a file that each request is appended to. */
  readonly connectionLog?: string;
  readonly offline?: boolean;
  readonly env?: NodeJS.ProcessEnv;
  /** Where downloads are shown. By default on standard error. */
  readonly progress?: false | NodeJS.WritableStream;
}

export interface RepositoryOptions extends ConnectionOptions {
  /** The merged clauses of `-plugin`. Those that are not repositories are passed over. */
  readonly plugins?: readonly PlacedClause[];
  /** They come after those of `plugins`. */
  readonly repositories?: readonly RepositoryDeclaration[];
  /** The folder that the paths in `repositories` start from. By default `base`. */
  readonly root?: string;
  /** Expands the macros in a line of a `.mvn` index. */
  readonly expand?: (text: string, place: Place) => string;
  /** The file need not exist. Only `saveLock` writes it. */
  readonly lock?: { readonly file: string; readonly mode?: LockMode };
}

/** Opening reads nothing and makes no request. Every answer is remembered, so share one between projects. */
export interface Repositories {
  readonly all: readonly Repository[];
  readonly client: HttpClient;
  /**
   * The versions in all repositories, or in the named ones, lowest first. Disregards the lock file's choices.
   * With `strict`, whatever cannot be read is an error, and the files need not be pinned even in frozen mode.
   */
  find(name: string, repositories?: readonly string[], options?: { readonly strict?: boolean }): Promise<Artifact[]>;
  /** The one version that a `-buildpath` clause or `${repo}` stands for. The lock file pins it. */
  select(selection: Selection): Promise<Artifact | undefined>;
  /** Exactly these Maven artifacts, in order. Ask for all at once: they are fetched side by side. */
  fetch(dependencies: readonly MavenDependency[]): Promise<MavenFile[]>;
  /** These Maven artifacts and their dependencies, as Maven mediates and orders them. */
  classpath(dependencies: readonly MavenDependency[]): Promise<MavenFile[]>;
  /** All that a module depends on, with scopes, in the order of Maven's class path. It fetches only POMs. */
  modulePath(request: ModuleRequest): Promise<ModuleDependency[]>;
  /** The path of a cached copy of an `http:`, `https:` or `file:` URL, as for `-include`. Undefined if there is none. */
  download(url: string): Promise<string | undefined>;
  /** Whether the lock file decides what `download` gives. It makes no request. */
  isPinned(url: string): boolean;
  /** The lock file's choices, for a caller that decides something by its own rules, as the baseline does. */
  readonly choices: {
    readonly areFrozen: boolean;
    pinned(key: string): string | undefined;
    /** Notes it for `saveLock`. */
    record(key: string, value: string): void;
  };
  /** Rewrites the lock file to hold just what this and `others` have resolved since they were opened. */
  saveLock(others?: readonly Repositories[]): { readonly changed: boolean; readonly artifacts: number };
}

/**
 * Something that an answer rests on, and that may change while the lock file stays the same.
 * - `file`: a file on this machine, such as a snapshot that `mvn install` put there.
 * - `choice`: a choice among the versions on this machine. `what` holds the question and its answer.
 * - `untracked`: something on a server.
 * - `unknown`: the question failed, and `what` says why.
 */
export type Basis =
  | { readonly kind: 'file'; readonly path: string }
  | { readonly kind: 'choice' | 'untracked' | 'unknown'; readonly what: string };

/** The questions of `Repositories`, asked only to learn what their answers rest on. */
export interface ProbedRepositories extends Pick<Repositories, 'all'> {
  /** Undefined also where the answer cannot matter. */
  select(selection: Selection): Promise<Pick<Artifact, 'coordinate'> | undefined>;
  fetch(dependencies: readonly MavenDependency[]): Promise<void>;
  /** `dependencies` is called only if the answer can matter. */
  classpath(dependencies: () => Promise<readonly MavenDependency[]>): Promise<void>;
  /** Stands for `modulePath`, and for fetching what it gives. */
  modulePath(request: ModuleRequest): Promise<void>;
  download(url: string): Promise<void>;
  /** Stands for `bundles` of every repository. */
  listings(): Promise<void>;
}

/**
 * What the answers to the questions of `ask` rest on, besides the lock file and the files and folders that the
 * repositories' declarations name. It fetches the POMs that this machine lacks, but no JAR and no listing. It never throws.
 */
export type Probe = (ask: (repositories: ProbedRepositories) => Promise<unknown>) => Promise<Basis[]>;
