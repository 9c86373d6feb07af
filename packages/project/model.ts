import type { Diagnostic, Place } from '@nx-bnd/diagnostics';
import type { Input, Instructions, PlacedClause, Settings } from '@nx-bnd/instructions';
import type { Manifest, Resource } from '@nx-bnd/osgi';
import type { Output } from '@nx-bnd/outputs';
import type { LockMode, Repositories, RepositoryDeclaration } from '@nx-bnd/repository';
import type { MavenModule } from './maven-module';
import type { Wanted } from './path-entry';
import type { PluginParts } from './plugin-model';
import type { Offer } from './project-index';

// Every path in this model is absolute.

export type Step = 'generate' | 'compile' | 'bundle' | 'test' | 'test-osgi';

/** What an executor that is configured by hand changes about a project. Paths start at the workspace's root. */
export interface ProjectOverrides {
  readonly bndFile?: string;
  readonly sources?: readonly string[];
  readonly resources?: readonly string[];
  /** Folders of classes that Maven or Gradle compiled. They are bundled in place of our own. */
  readonly classes?: readonly string[];
  /** JARs and folders that come before `-buildpath`. */
  readonly classpath?: readonly string[];
  /** Where javac writes. */
  readonly classesFolder?: string;
  /** The JAR to write. */
  readonly output?: string;
  /** javac's `--release`. */
  readonly release?: string | number;
  readonly mergePlugins?: readonly string[];
  /** Keys that are laid over the project's own. With these, a folder needs no `bnd.bnd`. */
  readonly instructions?: Readonly<Record<string, string>>;
}

/** The main code of a project, or its tests. The folders need not exist. */
export interface SourceSet {
  readonly sources: readonly string[];
  /** Folders whose files go into the bundle, or onto the test class path, as they are. */
  readonly resources: readonly string[];
  readonly classes: string;
  /** Records what `classes` was compiled from. */
  readonly stamp: string;
}

/** A bundle that a project makes, as far as it is known before the build. */
export interface PlannedBundle {
  readonly symbolicName: string;
  readonly version: string;
  /** Where `Bundle-Version` is written, if anywhere. */
  readonly versionPlace?: Place;
  readonly path: string;
  /** With `-outputmask`, the JAR is written here too. */
  readonly maskedPath?: string;
  /** Where that name holds the time or a program's output: the path with a `*` for that part. */
  readonly maskedPattern?: string;
  /** It is the finished JAR that this clause of `-conduit` names. */
  readonly conduit?: { readonly position: number };
  /** Those of a `-sub` file, or else the project's. */
  readonly instructions: Instructions;
}

/** An entry of `-buildpath` or `-testpath`, or a name in a `${repo}`. */
export type PathEntry = PlacedClause;

/** How a project's build goes, where teams' tools differ. */
export interface Conventions {
  /** `whole`: all its classes and resources go into the bundle. `selected`: the instructions choose among them. */
  readonly content: 'whole' | 'selected';
  /** Each entry of its class path brings what that depends on, as under Maven. */
  readonly bringsDependencies: boolean;
  /** Its dependents may see its class path too. */
  readonly passesOnClasspath: boolean;
  /** Its bundle is one version among those of the repositories, and is known by its symbolic name alone. */
  readonly competesWithReleases: boolean;
  /** What to do when javac finds no such package. */
  readonly missingPackageHelp: string;
}

export interface Dependency {
  readonly project: Project;
  /** The first step that needs the other project's bundles: `-buildpath`, `-dependson` or `${repo}`, `-testpath`. */
  readonly step: Step;
  readonly place?: Place;
}

/** A `.bndrun` file, as far as it can be read before the build. */
export interface RunFile {
  readonly instructions: Instructions;
  /** The file, and what it includes. */
  readonly inputs: readonly Input[];
}

/** What a project's own files say, before it is set among the others. */
export interface ProjectOutline extends PluginParts {
  /** The name of its kind, for showing. Code goes by the other fields. */
  readonly kind: string;
  readonly conventions: Conventions;
  /** As a rule, the name of its folder. */
  readonly name: string;
  readonly folder: string;
  /** The file that describes it, such as `bnd.bnd`. */
  readonly file: string;
  /** The folder that holds `cnf`, for a project of a bnd workspace. */
  readonly bndWorkspace?: string;
  readonly overrides: ProjectOverrides;
  /** A manifest that is written, and not calculated. */
  readonly manifest?: Manifest;
  /** What it offers and requires, where its class path is what those requirements are wired to. */
  readonly wiring?: Resource;
  readonly module?: MavenModule;
  /** For looking only: `${repo}` and `${system}` are empty here. `BuildContext.evaluate` gives the real values. */
  readonly settings: Settings;
  readonly main: SourceSet;
  readonly test: SourceSet;
  /** `generated` or `target`. */
  readonly outputFolder: string;
  readonly bundles: readonly PlannedBundle[];
  /** For what only nx-bnd reads. No other project shares it. */
  readonly recordsFolder: string;
  readonly testReports: string;
  /** Those right in its folder. */
  readonly runFiles?: readonly RunFile[];
  /** With an error among these, every step of the project fails with them. */
  readonly diagnostics: readonly Diagnostic[];
}

/** An entry of a path, a name in a `${repo}` or a manifest's requirement, where no plain file answers it. */
export interface PathRequest {
  readonly entry: PathEntry;
  readonly wanted: Wanted;
  /** What a project of the workspace has for it. */
  readonly offer?: Offer;
  /** It is an entry of `-buildpath` or `-testpath`. */
  readonly isOnClasspath: boolean;
}

export interface Project extends ProjectOutline {
  /** What each step asks of other projects and of the repositories, besides what the earlier steps ask. */
  readonly requests: Readonly<Record<Step, readonly PathRequest[]>>;
  readonly dependencies: readonly Dependency[];
  readonly hasDependents: boolean;
  /** Whether what its steps declare calls a macro that repositories or other projects answer. */
  readonly hasLookups: boolean;
  /** What each step reads besides its dependencies' outputs and the earlier steps'. Absent files count too. */
  readonly inputs: Readonly<Record<Step, readonly Input[]>>;
  readonly outputs: Readonly<Record<Step, readonly Output[]>>;
}

/** The plugin's options in `nx.json`, which the command line reads too. Paths start at the workspace's root. */
export interface WorkspaceOptions {
  /** They come after those of `-plugin` lines. */
  readonly repositories?: readonly RepositoryDeclaration[];
  /** As the value of `-connection-settings`, which wins over it. */
  readonly connectionSettings?: string;
  /** Modules that export merge plugins for `onduplicate`. */
  readonly mergePlugins?: readonly string[];
  /** As Maven's `-P`. */
  readonly mavenProfiles?: readonly string[];
  /** As Maven's `-D`. */
  readonly mavenProperties?: Readonly<Record<string, string>>;
  /** Maven plugins that do not shape the JAR, so that no module goes to Maven for them. */
  readonly ignoredMavenPlugins?: readonly string[];
  /** Make no request. */
  readonly offline?: boolean;
  /** Refuse any download that the lock file does not pin. */
  readonly frozen?: boolean;
  /** Build again each bundle that holds the time, though nothing else of it has changed. */
  readonly freshTimestamp?: boolean;
}

export interface Workspace {
  readonly root: string;
  /** When the reading of its files began, in milliseconds since 1970. */
  readonly openedAt: number;
  readonly options: WorkspaceOptions;
  /** In the order of their folders. */
  readonly projects: readonly Project[];
  readonly lockMode: LockMode;
  /** Fetches the URLs of `-include`, which are needed before any `-plugin` line is known. */
  readonly includes: Repositories;
}

/** A project's folder, absolute or from the root. */
export type ProjectRequest = string | { readonly folder: string; readonly overrides: ProjectOverrides };

export interface ClasspathEntry {
  /** A JAR or a folder of classes. */
  readonly path: string;
  /** The project that makes it, if one does. */
  readonly project?: Project;
  /** `group:artifact[:extension[:classifier]]:version`, if it comes from Maven. */
  readonly coordinate?: string;
  /** The project's own entry that names it. What only comes along with another has none. */
  readonly clause?: PathEntry;
}
