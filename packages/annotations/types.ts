import type { Entries } from '@nx-bnd/archive';
import type { ClassFile, Member } from '@nx-bnd/classfile';
import type { Place } from '@nx-bnd/diagnostics';
import type { PlacedClause, Settings } from '@nx-bnd/instructions';

/** One of the bundle's own classes, or a `package-info`, that carries annotations. Names are internal ones. */
export interface AnnotatedClass {
  readonly name: string;
  /** The types of the annotations on the class, its members and their parameters, of class and run-time retention. */
  readonly traits: { readonly annotationTypes: readonly string[] };
}

export interface AnnotationInput {
  readonly annotated: readonly AnnotatedClass[];
  /** Looks in the bundle, then on the class path, then in the JDK. */
  findClass(internalName: string): ClassFile | undefined;
  /** As `findClass`, but spares the opening of the JDK, none of whose annotations mean anything here. */
  findAnnotationType(internalName: string): ClassFile | undefined;
  /** The bundle's content. */
  readonly entries: Entries;
  /**
   * The packages that `-conditionalpackage` copied in. They are borrowed code, whose components are not this
   * bundle's.
   */
  readonly conditionalPackages: ReadonlySet<string>;
  readonly settings: Settings;
  /** Where a class or one of its members stands in its Java source. */
  placeOf(type: ClassFile, member?: Member): Place;
  /** The version that one of the bundle's packages declares, by `@Version`, `packageinfo` or its JAR's manifest. */
  packageVersion(packageName: string): string | undefined;
}

export interface AnnotationResult {
  /** Files to add to the bundle, which replace any that it has at these paths. */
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
