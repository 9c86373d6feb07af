import type { Entry } from '@nx-bnd/archive';

/** One of the places where a JDK keeps its own classes. */
export interface ClassLibrary {
  find(internalName: string): Entry | undefined;
  /** Module name → the dotted packages that it exports to everyone. */
  exports(): Map<string, string[]>;
}
