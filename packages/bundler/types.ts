import type { Entries, Entry, JarOptions } from '@nx-bnd/archive';
import type { ClassSummary } from '@nx-bnd/classfile';
import type { Place } from '@nx-bnd/diagnostics';
import type { Environment, Instructions, PlacedClause, Scope, Selector, Settings, Track } from '@nx-bnd/instructions';
import type { Headers, Manifest } from '@nx-bnd/osgi';
import type { MergePlugin, Outputs } from '@nx-bnd/resources';
import type { ClassIndex } from './analysis/class-index';
import type { ArchiveCache } from './archive-cache';
import type { Classpath } from './classpath';
import type { PomContext } from './extras/pom';
import type { JarWriter } from './jar-writer';

/** Every path is absolute. */
export interface BundleRequest {
  readonly instructions: Instructions;
  readonly scope?: Scope;
  readonly track?: Track;
  readonly env?: Environment;
  /** JARs and folders that come before `-classpath`. */
  readonly classpath?: readonly string[];
  /** Folders that go into the bundle whole, as under Maven. Earlier ones win, and absent ones are passed over. */
  readonly content?: readonly string[];
  /** A bnd project's classes. They lead the class path, and all go in when no instruction names any content. */
  readonly ownClasses?: string;
  /** The files of `content` or `ownClasses`, where they are not what lies in those folders. */
  readonly ownEntries?: Entries;
  /** Packages that no class names, each with what needs it. */
  readonly impliedPackages?: ReadonlyMap<string, string>;
  /** Files in `content` and `ownClasses` that are not the project's content. */
  readonly leftOut?: ReadonlySet<string>;
  /** A bundle whose manifest and files are given. No instruction adds to them. */
  readonly written?: {
    readonly manifest: Manifest;
    readonly entries: Entries;
    /** Where the descriptions of annotated components go. Without it, none are generated. */
    readonly componentFolder?: string;
    /** Whether it gets an `.api_description`. By default it does if that would list anything. */
    readonly describesApi?: boolean;
  };
  readonly sourcepath?: readonly string[];
  readonly mergePlugins?: readonly MergePlugin[];
  /** Gives the local file for a URL that the instructions name. */
  readonly download?: (url: string) => Promise<string>;
  /** Stands in for a missing `Bundle-SymbolicName`. */
  readonly defaultName?: string;
  /** What `-pom` takes from a project. */
  readonly pom?: PomContext;
  /**
   * Where `writeBundle` will put it. The JAR there is kept out of the bundle, and no instruction may name it as an input.
   * A large bundle is compressed during its analysis, and reuses that JAR's entries.
   */
  readonly output?: string;
  /**
   * Further files and folders that the build writes and that must stay out of the bundle, such as a copy of
   * the JAR.
   */
  readonly otherOutputs?: readonly string[];
  /** Shared by the bundles of one batch. */
  readonly archives?: ArchiveCache;
}

export interface Bundle {
  readonly symbolicName: string;
  readonly version: string;
  /** Undefined under `-nomanifest`. */
  readonly manifest: Manifest | undefined;
  /** All the files of the JAR, the manifest included. */
  readonly entries: Entries;
  readonly jarOptions: JarOptions;
  readonly analysis: Analysis;
  readonly writer: JarWriter;
}

export type Params = ReadonlyMap<string, string>;

export interface BundleClass extends ClassSummary {
  readonly entry: Entry;
}

/** A folder on the bundle's own class path. Names are dotted. */
export interface BundlePackage {
  readonly name: string;
  readonly classes: readonly BundleClass[];
  /** The other packages that its classes need. */
  readonly referred: ReadonlySet<string>;
  /** The packages among `referred` that show in public and protected signatures. */
  readonly exposed: ReadonlySet<string>;
  /** From its `packageinfo` and `package-info`. */
  readonly declared: Declared;
}

/** What a package says of itself, or its JAR's manifest says of it. */
export interface Declared {
  readonly params: Params;
  /** The file that the parameters come from. */
  readonly origin?: string;
}

/** What the bundle holds and needs, before any instruction about imports or exports. */
export interface Survey {
  readonly packages: ReadonlyMap<string, BundlePackage>;
  readonly classes: ClassIndex;
  /** Each package that some other package or a header needs, inside the bundle or not. */
  readonly referred: ReadonlySet<string>;
  /** Packages that no bytecode names, each with what needs it, such as `Bundle-Activator`. */
  readonly implied: ReadonlyMap<string, string>;
  /** The packages among `implied` that annotations name, such as those of components and their services. */
  readonly described?: ReadonlySet<string>;
  /** The packages that a pattern took from the class path. */
  readonly copied: ReadonlySet<string>;
  /** The packages that `-conditionalpackage` pulled in. */
  readonly conditional: ReadonlySet<string>;
}

export interface Export extends PlacedClause {
  /** Where the version comes from. Undefined if it has none, or only the bundle's. */
  readonly versionOrigin?: string;
}

export interface Import extends PlacedClause {
  /** The pattern of `Import-Package` that let it in. */
  readonly selector: Selector;
  /** Where the version range comes from, or why there is none, as a sentence. */
  readonly rangeReason: string;
}

export interface Analysis extends Survey {
  /** The exports carry `uses:`, and still have the directives that only the bundler reads. */
  readonly exports: readonly Export[];
  /** The imports include those with `resolution:=dynamic`. */
  readonly imports: readonly Import[];
}

/** What every stage of one build may look at. */
export interface Build {
  readonly request: BundleRequest;
  readonly settings: Settings;
  readonly classpath: Classpath;
  readonly symbolicName: string;
  readonly sourcepath: readonly string[];
  readonly outputs: Outputs;
  readonly jarOptions: JarOptions;
  readonly writer: JarWriter;
}

/** The JAR in the making. The last stages change it in place. */
export interface Draft {
  readonly entries: Map<string, Entry>;
  readonly main: Headers;
  readonly sections: Map<string, Headers>;
}

/** Where `key` is set, or else the file that lacks it. */
export function placeOf(settings: Settings, key: string): Place {
  const { file, line } = settings.definition(key) ?? { file: settings.instructions.file };
  return { file, line };
}
