// What Eclipse's projects have besides what all projects have. Every path is absolute.

/** The root of a plug-in's JAR (`.`), a folder in it (`NAME/`) or a JAR in it, with what is compiled into that. */
export interface Library {
  readonly name: string;
  readonly sources: readonly string[];
  /** Ant patterns, from each source folder. */
  readonly excludes: readonly string[];
  /** The file that becomes the manifest of a JAR inside the bundle. */
  readonly manifest?: string;
  /** It is the project's `main` source set. Every other library has classes of its own. */
  readonly isMain: boolean;
}

/** Ant patterns. Those of files start at the project's folder. */
export interface FileList {
  readonly includes: readonly string[];
  readonly excludes: readonly string[];
}

/** Content that is listed file by file, where no instruction gathers it. */
export interface ListedContent extends FileList {
  /** The file that holds the lists. */
  readonly file: string;
  /** In the order in which they compile. Each sees the classes of those before it. */
  readonly libraries: readonly Library[];
  /** Where an IDE compiles to. A pattern with a wildcard finds nothing there. */
  readonly ideOutputs: readonly string[];
  /** Where in the JAR the descriptions of annotated components go. Without it, none are generated. */
  readonly componentFolder?: string;
  /** Whether the JAR gets an `.api_description`. By default it does if that would list anything. */
  readonly describesApi?: boolean;
  /** What its source bundle holds besides the sources. Without it, it has none. */
  readonly sourceFiles?: FileList;
}

export type AccessSeverity = 'error' | 'warning' | 'info' | 'ignore';

/** How a use of a package counts that the manifest does not make visible, or that its exporter calls internal. */
export interface AccessRules {
  readonly forbidden: AccessSeverity;
  readonly discouraged: AccessSeverity;
  /** Bundles that only the compiler sees, by symbolic name. */
  readonly extraBundles: readonly string[];
  /** Ant patterns of class files that may be used whatever their bundles say. */
  readonly accessible: readonly string[];
}

/** How the time of the last commit becomes the qualifier of a version that ends in `.qualifier`. */
export interface QualifierRule {
  /** A pattern of Java's `SimpleDateFormat`. */
  readonly format: string;
  /** Patterns, as in `.gitignore`, of the files whose commits do not count. */
  readonly ignored: readonly string[];
}

/** What a project makes in place of a bundle, from the plug-ins and features that its `wiring` requires. */
export type Assembly =
  | { readonly makes: 'feature'; readonly id: string; readonly version: string }
  | { readonly makes: 'repository'; readonly includesAllSources: boolean; readonly includesDependencies: boolean };

export interface PluginParts {
  readonly listedContent?: ListedContent;
  readonly accessRules?: AccessRules;
  readonly qualifier?: QualifierRule;
  /** The class files of its bundle that are tests, where no header lists them. Only its own run takes them. */
  readonly testClasses?: FileList;
  readonly assembly?: Assembly;
}
