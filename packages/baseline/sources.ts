import { join } from 'node:path';
import { folderOf, isSafePath } from '@nx-bnd/archive';
import type { JavaOutline } from '@nx-bnd/bundler';
import type { ClassFile, Member } from '@nx-bnd/classfile';
import type { Place } from '@nx-bnd/diagnostics';
import { isFile, isFolder, readText } from '@nx-bnd/files';

/** The path of a class's source below a source folder. */
export function sourcePathOf(type: ClassFile): string {
  const outermost = type.name.slice(type.name.lastIndexOf('/') + 1).replace(/(?<=.)\$.*/, '');
  return `${folderOf(type.name)}/${type.sourceFile ?? `${outermost}.java`}`;
}

/** A project's source and resource folders. */
export class Sources {
  private readonly roots: readonly string[];
  private readonly found = new Map<string, string | undefined>();
  private readonly outlines = new Map<string, JavaOutline>();

  constructor(roots: readonly string[]) {
    this.roots = roots.filter(isFolder);
  }

  /** The file at `path` below the first folder that has it. The path comes from a JAR, and is not trusted. */
  find(path: string): string | undefined {
    if (!this.found.has(path))
      this.found.set(path, isSafePath(path) ? this.roots.map((root) => join(root, path)).find(isFile) : undefined);
    return this.found.get(path);
  }

  fileOf(type: ClassFile): string | undefined {
    return this.roots.length === 0 ? undefined : this.find(sourcePathOf(type));
  }

  /** A member that is gone, or that the compiler wrote, has the place of its type. */
  async placeOf(type: ClassFile, member?: Member): Promise<Place> {
    const file = this.fileOf(type);
    if (file === undefined) return {};
    const { declarationOf, outlineJava } = await import('@nx-bnd/bundler');
    const outline = this.outlines.get(file) ?? outlineJava(readText(file).text, file);
    this.outlines.set(file, outline);
    return { file, line: (declarationOf(outline, type, member) ?? declarationOf(outline, type))?.line };
  }
}
