import type { Archive, Entries, Entry } from '@nx-bnd/archive';
import type { ClassFile } from '@nx-bnd/classfile';
import type { Place } from '@nx-bnd/diagnostics';
import type { PlacedClause, Settings } from '@nx-bnd/instructions';

/** One of the bundle's own classes, or a `package-info`, that carries annotations. Names are internal ones. */
export interface AnnotatedClass {
  readonly name: string;
  /** Of the class, its members and their parameters, and of both retentions. */
  readonly annotationTypes: readonly string[];
  readonly entry: Entry;
}

export interface AnnotationInput {
  readonly annotated: readonly AnnotatedClass[];
  /** Looks in the bundle, then on the class path, then in the JDK. */
  findClass(internalName: string): ClassFile | undefined;
  /** The bundle's content. */
  readonly entries: Entries;
  readonly classpath: readonly Archive[];
  readonly settings: Settings;
  /** Absolute folders of Java sources, for the places of diagnostics. */
  readonly sourcepath: readonly string[];
  /** The version that one of the bundle's packages declares, by `@Version`, `packageinfo` or its JAR's manifest. */
  packageVersion(packageName: string): string | undefined;
}

export interface AnnotationResult {
  /** To add to the bundle, or to replace what it has at these paths. */
  readonly entries: Entries;
  /** Whole values: each already holds what the instructions give for that header, and replaces it. */
  readonly headers: ReadonlyMap<string, string>;
  /** The packages that the generated descriptions need at run time, each with a class that needs it. */
  readonly referred: ReadonlyMap<string, string>;
  /** A clause for each package with `@Export`. */
  readonly exports: readonly PlacedClause[];
  /** Where an annotation that adds to `header` stands. */
  placeOf(header: string): Place | undefined;
}
