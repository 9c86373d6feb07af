import { folderOf, groupByFolder, type Archive } from '@nx-bnd/archive';
import { ACCESS, packageOf, slashed, type ClassFile, type Member } from '@nx-bnd/classfile';
import type { Version } from '@nx-bnd/osgi';
import { bundleClasses } from './bundle-classes';
import { exportsOf, headerClauses, versionOf, type ExportedPackage } from './exports';
import { has, isAccessible, type JavaType } from './java-type';
import { API_DESCRIPTION, RESTRICTION, Restrictions } from './restrictions';
import type { Surroundings } from './surroundings';
import { TypeSpace } from './type-space';

const PROVIDER_TYPES = ['org/osgi/annotation/versioning/ProviderType', 'aQute/bnd/annotation/ProviderType'];
const CONSUMER_TYPES = ['org/osgi/annotation/versioning/ConsumerType', 'aQute/bnd/annotation/ConsumerType'];

export interface ApiPackage extends ExportedPackage {
  readonly info: ClassFile | undefined;
  /** Its public and protected types, by internal name. */
  readonly types: ReadonlyMap<string, JavaType>;
}

export interface ReleaseOptions {
  /** Packages marked `x-internal` or `x-friends` are not API. */
  readonly excludeInternal: boolean;
  /** The next release, to share the classes that did not change. */
  readonly twin?: Release;
}

/** bnd keeps no trace of Javadoc tags, so in its JARs their absence says nothing. */
function dropsJavadocTags({ entries, manifest }: Archive): boolean {
  return !entries.has(API_DESCRIPTION) && /^Bnd-/i.test(manifest?.main.get('Tool') ?? '');
}

/** One version of a bundle, seen as an API. */
export class Release {
  readonly symbolicName: string | undefined;
  readonly version: Version;
  readonly space: TypeSpace;
  readonly exports: ReadonlyMap<string, ExportedPackage>;
  readonly restrictions: Restrictions;
  private readonly excludesInternal: boolean;
  private extensibleAncestors?: ReadonlySet<string>;
  private readonly classesByFolder: ReadonlyMap<string, readonly string[]>;
  private readonly packages = new Map<string, ApiPackage | undefined>();

  constructor(
    readonly archive: Archive,
    readonly surroundings: Surroundings,
    { excludeInternal, twin }: ReleaseOptions,
  ) {
    this.excludesInternal = excludeInternal;
    this.symbolicName = headerClauses(archive, 'Bundle-SymbolicName')[0]?.name;
    this.version = versionOf(archive.manifest?.main.get('Bundle-Version'));
    this.space = new TypeSpace(bundleClasses(archive), (name) => surroundings.find(name), twin?.space);
    this.exports = exportsOf(archive);
    this.restrictions = new Restrictions(twin && dropsJavadocTags(archive) ? twin.archive : archive);
    this.classesByFolder = groupByFolder(this.space.classes);
  }

  /** Undefined unless the package is exported, and holds a public type or a `package-info`. */
  package(name: string): ApiPackage | undefined {
    if (!this.packages.has(name)) this.packages.set(name, this.readPackage(name));
    return this.packages.get(name);
  }

  holds(name: string): boolean {
    return this.space.classes.has(name);
  }

  /** Whether clients can name the type, here or in the bundle that it comes from, and may. */
  isApi(file: ClassFile): boolean {
    if (!has(file, ACCESS.public) || this.isUnreferenceable(file)) return false;
    if (!this.holds(file.name)) return !(this.excludesInternal && this.surroundings.isInternal(file.name));
    const exported = this.exports.get(packageOf(file.name));
    return exported !== undefined && !(this.excludesInternal && exported.isInternal);
  }

  /** Clients can extend or implement it, and no restriction forbids that. */
  isExtensible(type: JavaType): boolean {
    return type.isOpen && !this.forbidsSubtypes(type);
  }

  /** Whether a client's class can be a subtype of it, directly or through another type of the API. */
  hasClientSubtypes(type: JavaType): boolean {
    if (this.isExtensible(type)) return true;
    this.extensibleAncestors ??= new Set(
      [...this.exports.keys()]
        .flatMap((name) => [...(this.package(name)?.types.values() ?? [])])
        .filter((it) => this.isExtensible(it) && this.isApi(it.file))
        .flatMap(({ ancestors }) => [...ancestors.keys()]),
    );
    return this.extensibleAncestors.has(type.name);
  }

  /** Only subclasses of the type around it can name a protected type, or one inside that (JLS §6.6.2). */
  isInReach(type: JavaType): boolean {
    const outerName = type.name.includes('$') ? type.file.nesting?.outerName : undefined;
    const outer =
      outerName !== undefined && outerName.length < type.name.length ? this.space.type(outerName) : undefined;
    return !outer || ((!has(type, ACCESS.protected) || this.hasClientSubtypes(outer)) && this.isInReach(outer));
  }

  restrictionsOn(file: ClassFile, member?: Member): number {
    const source = this.holds(file.name) ? this.restrictions : this.surroundings.restrictionsFor(file.name);
    return source.on(file, member);
  }

  /** `@noreference` on a type covers the types inside it. */
  isUnreferenceable(file: ClassFile): boolean {
    for (let name = file.name; name !== ''; name = name.slice(0, Math.max(0, name.lastIndexOf('$')))) {
      const enclosing = this.space.file(name);
      if (enclosing && this.restrictionsOn(enclosing) & RESTRICTION.noreference) return true;
    }
    return false;
  }

  /** Whether `@ProviderType`, on it or on its package, says that only providers implement it. */
  isProviderType({ file }: JavaType): boolean {
    const marks = (it: ClassFile | undefined, types: string[]): boolean => types.some((type) => it?.annotation(type));
    if (marks(file, PROVIDER_TYPES)) return true;
    if (marks(file, CONSUMER_TYPES)) return false;
    const folder = folderOf(file.name);
    const listed = this.exports.get(packageOf(file.name))?.providerTypes.includes(file.name.slice(folder.length + 1));
    return listed || marks(this.space.file(`${folder}/package-info`), PROVIDER_TYPES);
  }

  /** Whether `@noimplement` or `@noextend` says so. */
  forbidsSubtypes(type: JavaType): boolean {
    return (this.restrictionsOn(type.file) & (type.isInterface ? RESTRICTION.noimplement : RESTRICTION.noextend)) !== 0;
  }

  private readPackage(name: string): ApiPackage | undefined {
    const exported = this.exports.get(name);
    const folder = slashed(name);
    if (!exported) return undefined;
    const types = new Map<string, JavaType>();
    for (const className of this.classesByFolder.get(folder) ?? [])
      if (this.isPublicClass(className)) types.set(className, this.space.type(className)!);
    const info = this.holds(`${folder}/package-info`) ? this.space.file(`${folder}/package-info`) : undefined;
    return types.size > 0 || info ? { ...exported, info, types } : undefined;
  }

  /** The top-level class around a nested one. */
  private outermostOf(name: string): string | undefined {
    const dollar = name.indexOf('$', name.lastIndexOf('/') + 2);
    return dollar >= 0 && this.holds(name.slice(0, dollar)) ? name.slice(0, dollar) : undefined;
  }

  /** Most nested classes are not API, and the class around them says so, which spares inflating them. */
  private mayBeApi(name: string): boolean {
    const outer = this.outermostOf(name);
    if (outer === undefined) return true;
    const isLocal = /\$\d/.test(name.slice(outer.length));
    return !isLocal && isAccessible({ access: this.space.file(outer)!.nestedAccess.get(name) ?? ACCESS.public });
  }

  private isPublicClass(name: string): boolean {
    const file = this.mayBeApi(name) ? this.space.file(name)! : undefined;
    return file?.name === name && has(file, ACCESS.public) && !has(file, ACCESS.synthetic);
  }
}
