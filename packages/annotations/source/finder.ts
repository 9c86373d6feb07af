import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { folderOf, isSafePath } from '@nx-bnd/archive';
import { splitDescriptor, typeName, type ClassFile, type Member } from '@nx-bnd/classfile';
import type { Place } from '@nx-bnd/diagnostics';
import { isFile, isFolder, readText } from '@nx-bnd/files';
import { lineOf, tokenize, type SoughtMember, type Token } from './outline';

interface Source {
  readonly file: string;
  readonly tokens: readonly Token[];
}

/** Finds declarations in Java sources: a class file has lines only for the statements of its methods. */
export class SourceFinder {
  private readonly sources = new Map<string, Source | undefined>();

  constructor(
    private readonly sourcepath: readonly string[],
    private readonly base: string,
  ) {}

  /** Without the source, the place is the source file's path in its package, as in a stack trace. */
  placeOf(owner: ClassFile, member?: Member, parameter?: number): Place {
    const outermost = `${owner.name.replace(/^.*\//, '').replace(/(?<=.)\$.*/, '')}.java`;
    const path = [folderOf(owner.name), owner.sourceFile ?? outermost].filter(Boolean).join('/');
    if (!this.sources.has(path)) this.sources.set(path, this.read(path));
    const source = this.sources.get(path);
    if (source === undefined) return { file: path, line: member?.line };
    const names = nestedNames(owner);
    const line = lineOf(source.tokens, names, member && sought(member, names.at(-1), parameter));
    return { file: source.file, line: line ?? member?.line ?? lineOf(source.tokens, names) };
  }

  private read(path: string): Source | undefined {
    if (!isSafePath(path)) return undefined;
    const roots = this.sourcepath.length > 0 ? this.sourcepath : this.customaryRoots();
    const file = roots.map((root) => join(root, path)).find(isFile);
    return file === undefined ? undefined : { file, tokens: tokenize(readText(file).text) };
  }

  /** A lone `.bnd` file seldom has a `-sourcepath`. */
  private customaryRoots(): string[] {
    const src = join(this.base, 'src');
    const sets = isFolder(src) ? readdirSync(src).sort() : [];
    return [src, ...sets.flatMap((set) => [join(src, set, 'java'), join(src, set)])];
  }
}

/** The simple names from the top-level class inwards. None for a package. */
function nestedNames(owner: ClassFile): string[] {
  if (owner.name.endsWith('/package-info')) return [];
  const rows = new Map(owner.innerClasses.map((row) => [row.name, row]));
  const names: string[] = [];
  let name = owner.name;
  for (let row = rows.get(name); row?.outerName && row.simpleName && rows.delete(name); row = rows.get(name)) {
    names.unshift(row.simpleName);
    name = row.outerName;
  }
  return [name.replace(/^.*\//, ''), ...names];
}

function sought({ name, descriptor }: Member, className: string | undefined, parameter?: number): SoughtMember {
  if (!descriptor.startsWith('(')) return { name };
  const simple = (type: string): string => typeName(type).replace(/^.*[.$]|\[\]/g, '');
  const parameterTypes = splitDescriptor(descriptor).parameters.map(simple);
  return { name: name === '<init>' ? (className ?? name) : name, parameterTypes, parameter };
}
