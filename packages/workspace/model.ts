import type { Diagnostic, Place } from '@nx-bnd/diagnostics';
import type { Input, Instructions, PlacedClause, Settings } from '@nx-bnd/instructions';
import type { Manifest, Resource } from '@nx-bnd/osgi';
import type { LockMode, Repositories, RepositoryDeclaration } from '@nx-bnd/repository';

// Every path in this model is absolute.

/** `bnd` lies beside `cnf/build.bnd`, `pde` has only a `META-INF/MANIFEST.MF`, and any other is `maven`. */
export type ProjectKind = 'bnd' | 'maven' | 'pde';

export type Step = 'compile' | 'bundle' | 'test';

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
  /** Those of a `-sub` file, or else the project's. */
  readonly instructions: Instructions;
}

/** An entry of `-buildpath` or `-testpath`, or a name in a `${repo}`. */
export type PathEntry = PlacedClause;

/** What the manifest and the `build.properties` of a `pde` project say. */
export interface EclipsePlugin {
  readonly manifest: Manifest;
  /** With only the requirements that put something on the class path. */
  readonly resource: Resource;
  /** The JAR's root (`.`) and the JARs inside it, each with its source folders. */
  readonly libraries: ReadonlyMap<string, readonly string[]>;
  /** Ant patterns, from `bin.includes` and `bin.excludes`. */
  readonly includes: readonly string[];
  readonly excludes: readonly string[];
}

export interface Dependency {
  readonly project: Project;
  /** The first step that needs the other project's bundles: `-buildpath`, `-dependson` or `${repo}`, `-testpath`. */
  readonly step: Step;
  readonly place?: Place;
}

/** What a project's own files say, before it is set among the others. */
export interface ProjectOutline {
  readonly kind: ProjectKind;
  /** The name of its folder, or a PDE project's symbolic name. */
  readonly name: string;
  readonly folder: string;
  /** Its `bnd.bnd` or `MANIFEST.MF`. */
  readonly file: string;
  /** The folder that holds `cnf`, for a project of a bnd workspace. */
  readonly bndWorkspace?: string;
  readonly overrides: ProjectOverrides;
  readonly plugin?: EclipsePlugin;
  /** For looking only: `${repo}` and `${system}` are empty here. `BuildContext.evaluate` gives the real values. */
  readonly settings: Settings;
  readonly main: SourceSet;
  readonly test: SourceSet;
  /** `generated` or `target`. */
  readonly outputFolder: string;
  readonly bundles: readonly PlannedBundle[];
  /** Written by `bundle`. Its content changes only when dependents must be compiled again. */
  readonly apiFile: string;
  readonly testReports: string;
  /** With an error among these, every step of the project fails with them. */
  readonly diagnostics: readonly Diagnostic[];
}

export interface Project extends ProjectOutline {
  /** Each project once. */
  readonly dependencies: readonly Dependency[];
  /** What each step reads besides its dependencies' outputs and the earlier steps'. Absent files count too. */
  readonly inputs: Readonly<Record<Step, readonly Input[]>>;
  /** The files and folders that each step writes. */
  readonly outputs: Readonly<Record<Step, readonly string[]>>;
}

export interface Task {
  readonly project: Project;
  readonly step: Step;
  /** For `test`: globs of `class` or `class#method`. All tests by default. */
  readonly tests?: readonly string[];
}

export interface BuiltBundle {
  readonly symbolicName: string;
  readonly version: string;
  readonly path: string;
}

export interface TestSummary {
  readonly passed: number;
  readonly failed: number;
  readonly skipped: number;
  /** What the tests printed. */
  readonly output: string;
}

export interface TaskResult {
  /** The very object that was given. */
  readonly task: Task;
  /** `upToDate`: there was nothing to compile. `skipped`: a task that it needs has failed. */
  readonly status: 'ok' | 'upToDate' | 'failed' | 'skipped';
  readonly diagnostics: readonly Diagnostic[];
  /** One line or a few that say what was done. */
  readonly text: string;
  /** In milliseconds since 1970. */
  readonly startTime: number;
  readonly endTime: number;
  readonly bundles?: readonly BuiltBundle[];
  readonly tests?: TestSummary;
  /** What the instructions really read. */
  readonly read?: readonly Input[];
}

/** The plugin's options in `nx.json`, which the command line reads too. Paths start at the workspace's root. */
export interface WorkspaceOptions {
  /** They come after those of `-plugin` lines. */
  readonly repositories?: readonly RepositoryDeclaration[];
  /** As the value of `-connection-settings`, which wins over it. */
  readonly connectionSettings?: string;
  /** Modules that export merge plugins for `onduplicate`. */
  readonly mergePlugins?: readonly string[];
  /** Make no request. */
  readonly offline?: boolean;
  /** Refuse any download that the lock file does not pin. */
  readonly frozen?: boolean;
}

export interface Workspace {
  readonly root: string;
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
