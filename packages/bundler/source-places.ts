import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { isSafePath } from '@nx-bnd/archive';
import type { ClassFile, Member } from '@nx-bnd/classfile';
import type { Place } from '@nx-bnd/diagnostics';
import { isFile, isFolder, readText, remembered } from '@nx-bnd/files';
import { declarationOf, outlineJava, type JavaOutline, type SourceDeclaration } from './api-description/java-outline';
import { tokenize } from './api-description/java-tokens';

interface Source {
  readonly file: string;
  readonly outline: JavaOutline;
  /** The line of its first annotation, which is all that a `package-info.java` has to point at. */
  readonly firstAnnotation: number | undefined;
}

/** Finds declarations in Java sources: a class file has lines only for the statements of its methods. */
export class SourcePlaces {
  private readonly sources = new Map<string, Source | undefined>();

  constructor(
    private readonly sourcepath: readonly string[],
    private readonly base: string,
  ) {}

  /** Without the source, the place is the source file's path in its package, as in a stack trace. */
  placeOf(type: ClassFile, member?: Member): Place {
    const path = type.sourcePath;
    const source = this.sourceAt(path);
    if (source === undefined) return { file: path, line: member?.line };
    const declaration = declarationOf(source.outline, type, member) ?? declarationOf(source.outline, type);
    return { file: source.file, line: declaration?.line ?? source.firstAnnotation };
  }

  /** Undefined without the source, and for what the compiler wrote. */
  declarationOf(type: ClassFile, member?: Member): SourceDeclaration | undefined {
    const source = this.sourceAt(type.sourcePath);
    return source && declarationOf(source.outline, type, member);
  }

  private sourceAt(path: string): Source | undefined {
    return remembered(this.sources, path, () => this.read(path));
  }

  private read(path: string): Source | undefined {
    if (!isSafePath(path)) return undefined;
    const roots = this.sourcepath.length > 0 ? this.sourcepath : this.customaryRoots();
    const file = roots.map((root) => join(root, path)).find(isFile);
    if (file === undefined) return undefined;
    const { text } = readText(file);
    const annotation = path.endsWith('package-info.java') ? tokenize(text).find((it) => it.text === '@') : undefined;
    return { file, outline: outlineJava(text, file), firstAnnotation: annotation?.line };
  }

  /** A lone `.bnd` file seldom has a `-sourcepath`. */
  private customaryRoots(): string[] {
    const src = join(this.base, 'src');
    const sets = isFolder(src) ? readdirSync(src).sort() : [];
    return [src, ...sets.flatMap((set) => [join(src, set, 'java'), join(src, set)])];
  }
}
