import { openArchive, type Archive, type Entry } from '@nx-bnd/archive';
import { ACCESS, packageOf, parseClass, type ClassFile } from '@nx-bnd/classfile';

import type { Jdk } from '@nx-bnd/jdk';
import { bundleClasses } from './bundle-classes';
import { exportsOf, headerClauses, type ExportedPackage } from './exports';
import { Restrictions } from './restrictions';

const NO_RESTRICTIONS = new Restrictions();

/** One JAR or folder on the class path. Each part is read when it is first needed. */
class Library {
  private parsedRestrictions?: Restrictions;
  private parsedExports?: ReadonlyMap<string, ExportedPackage>;
  readonly classes: ReadonlyMap<string, Entry>;

  constructor(private readonly archive: Archive) {
    this.classes = bundleClasses(archive);
  }

  get symbolicName(): string | undefined {
    return headerClauses(this.archive, 'Bundle-SymbolicName')[0]?.name;
  }

  get restrictions(): Restrictions {
    return (this.parsedRestrictions ??= new Restrictions(this.archive));
  }

  get exports(): ReadonlyMap<string, ExportedPackage> {
    return (this.parsedExports ??= exportsOf(this.archive));
  }
}

/** What both releases are read against: the JDK, and then the class path. */
export class Surroundings {
  private readonly found = new Map<string, ClassFile | undefined>();
  private readonly libraries: readonly Library[];

  constructor(
    private readonly jdk: Jdk,
    classpath: readonly string[],
  ) {
    this.libraries = classpath.map((path) => new Library(openArchive(path)));
  }

  get hasClasspath(): boolean {
    return this.libraries.length > 0;
  }

  find(name: string): ClassFile | undefined {
    if (!this.found.has(name)) {
      const entry = this.libraryOf(name)?.classes.get(name);
      this.found.set(name, this.jdk.findClass(name) ?? (entry && parseClass(entry)));
    }
    return this.found.get(name);
  }

  restrictionsFor(name: string): Restrictions {
    return this.libraryOf(name)?.restrictions ?? NO_RESTRICTIONS;
  }

  /** Whether its bundle marks the package of this class `x-internal` or `x-friends`. */
  isInternal(name: string): boolean {
    return this.libraryOf(name)?.exports.get(packageOf(name))?.isInternal ?? false;
  }

  isInJdk(name: string): boolean {
    return this.jdk.findClass(name) !== undefined;
  }

  /** The public types that a bundle exports to everyone. Empty if it is not on the class path. */
  apiOf(symbolicName: string): string[] {
    const bundle = this.libraries.find((it) => it.symbolicName === symbolicName);
    const isPublic = ([name, entry]: [string, Entry]): boolean =>
      bundle!.exports.get(packageOf(name))?.isInternal === false && (parseClass(entry).access & ACCESS.public) !== 0;
    return [...(bundle?.classes ?? [])].filter(isPublic).map(([name]) => name);
  }

  private libraryOf(name: string): Library | undefined {
    return this.libraries.find(({ classes }) => classes.has(name));
  }
}
