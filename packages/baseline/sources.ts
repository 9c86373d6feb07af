import { join } from 'node:path';
import { isSafePath } from '@nx-bnd/archive';
import type { SourcePlaces } from '@nx-bnd/bundler';
import type { ClassFile, Member } from '@nx-bnd/classfile';
import type { Place } from '@nx-bnd/diagnostics';
import { isFile, isFolder } from '@nx-bnd/files';

/** A project's source and resource folders. */
export class Sources {
  private readonly roots: readonly string[];
  private readonly found = new Map<string, string | undefined>();
  private places?: SourcePlaces;

  constructor(roots: readonly string[]) {
    this.roots = roots.filter(isFolder);
  }

  get isEmpty(): boolean {
    return this.roots.length === 0;
  }

  /** The file at `path` below the first folder that has it. The path comes from a JAR, and is not trusted. */
  find(path: string): string | undefined {
    if (!this.found.has(path))
      this.found.set(path, isSafePath(path) ? this.roots.map((root) => join(root, path)).find(isFile) : undefined);
    return this.found.get(path);
  }

  fileOf(type: ClassFile): string | undefined {
    return this.isEmpty ? undefined : this.find(type.sourcePath);
  }

  /** A member that is gone, or that the compiler wrote, has the place of its type. */
  async placeOf(type: ClassFile, member?: Member): Promise<Place> {
    return (await this.placesWith(type))?.placeOf(type, member) ?? {};
  }

  async declarationOf(type: ClassFile, member?: Member): Promise<ReturnType<SourcePlaces['declarationOf']>> {
    return type.sourcePath.endsWith('.java') ? (await this.placesWith(type))?.declarationOf(type, member) : undefined;
  }

  private async placesWith(type: ClassFile): Promise<SourcePlaces | undefined> {
    if (this.fileOf(type) === undefined) return undefined;
    const { SourcePlaces } = await import('@nx-bnd/bundler');
    return (this.places ??= new SourcePlaces(this.roots, this.roots[0]));
  }
}
