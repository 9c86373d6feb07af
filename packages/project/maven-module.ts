import type { Diagnostic, Place } from '@nx-bnd/diagnostics';
import type { Coordinate, DeclaredDependency, ManagedDependency, MavenDependency } from '@nx-bnd/repository';

// Every path in this model is absolute.

/** An element of an effective POM. */
export interface PomElement {
  readonly name: string;
  readonly text: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: readonly PomElement[];
  /** Where it is written, which may be in a parent. */
  readonly place?: Place;
}

/** Files of a folder, chosen by Ant patterns. */
export interface FileSet {
  readonly folder: string;
  readonly includes: readonly string[];
  readonly excludes: readonly string[];
}

export interface ResourceSet extends FileSet {
  /** The folder in the JAR, without a slash at either end. */
  readonly targetPath: string;
  readonly isFiltered: boolean;
  /** That of the execution which copies it. */
  readonly configuration?: PomElement;
}

/** A folder that is filled before the JAR is made, by this goal of a plugin. */
export interface StagedFolder {
  readonly folder: string;
  readonly goal: 'remote-resources' | 'copy' | 'unpack' | 'copy-dependencies' | 'unpack-dependencies';
  readonly configuration: PomElement;
  /** The plugin's. */
  readonly version: string;
}

/** How one JAR of a module is made. */
export interface JarRecipe {
  readonly path: string;
  readonly classifier: string;
  /** Whose rules turn the instructions into a bundle. Without one, nothing is analysed. */
  readonly dialect?: 'felix' | 'bnd';
  /** That of the execution which analyses. */
  readonly analysis?: PomElement;
  /** Where the analysis leaves its manifest for maven-jar-plugin. Without it, the analysis writes the JAR itself. */
  readonly manifestFile?: string;
  /** maven-jar-plugin's configuration and version. */
  readonly archiver?: PomElement;
  readonly archiverVersion?: string;
}

/** Why Maven itself builds a module, and how it is started. */
export interface MavenHandOver {
  readonly reasons: readonly { readonly what: string; readonly place?: Place }[];
  /** The aggregator through which it can share a run with other modules. */
  readonly reactor?: string;
  /** The POMs of the workspace that Maven may ask for, by `group:artifact:version`. */
  readonly poms: ReadonlyMap<string, string>;
  readonly arguments: readonly string[];
}

/** What a POM adds to a project: its coordinates, a class path that Maven's rules mediate, and how its JARs are packed. */
export interface MavenModule {
  readonly coordinate: Coordinate;
  readonly pom: PomElement;
  /** Those of the POM, of its plugins and of the command line. */
  readonly properties: ReadonlyMap<string, string>;
  readonly dependencies: readonly (DeclaredDependency & { readonly systemPath?: string })[];
  /** By `group:artifact[:extension[:classifier]]`. */
  readonly managed: ReadonlyMap<string, ManagedDependency>;
  /** The folders of the modules that it names, as dependencies or for its plugins, by `group:artifact`. */
  readonly siblings: ReadonlyMap<string, string>;
  /** Parents, BOMs and the artifacts that plugins take. The lock file pins them along with the class path. */
  readonly alsoFetched: readonly MavenDependency[];
  /** Its parents that lie in the workspace, nearest first. */
  readonly parents: readonly { readonly coordinate: Coordinate; readonly file: string }[];
  readonly resources: readonly ResourceSet[];
  readonly testResources: readonly ResourceSet[];
  readonly staged: readonly StagedFolder[];
  readonly jars: readonly JarRecipe[];
  readonly surefire?: PomElement;
  readonly handOver?: MavenHandOver;
  /** The plugins that `mvn package` would run, and that do not shape the JAR. */
  readonly leftOut: readonly string[];
  /** What is said once for the whole workspace. */
  readonly notes: readonly Diagnostic[];
}
