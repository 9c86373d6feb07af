import { join } from 'node:path';
import { bytesEntry, fileEntry, folderOf, jarBytes, openArchive, type Entry, type JarOptions } from '@nx-bnd/archive';
import { parseClass } from '@nx-bnd/classfile';
import { warning, type Report } from '@nx-bnd/diagnostics';
import { isFile, isFolder, isInside, listFiles, statOf } from '@nx-bnd/files';
import { resolvePath, type Input } from '@nx-bnd/instructions';
import type { ListedContent, Project } from '@nx-bnd/project';

const CLUTTER = /^(\.git.*|\.svn|CVS|\.DS_Store|node_modules)$/;

/** The part of an Ant pattern before its first wildcard. */
function rootOf(pattern: string): string {
  const parts = pattern.replaceAll('\\', '/').split('/').filter(Boolean);
  const wild = parts.findIndex((part) => /[*?]/.test(part));
  return parts.slice(0, wild < 0 ? undefined : wild).join('/');
}

/** The patterns that name files, and not what is compiled. */
function filePatterns({ includes, libraries }: ListedContent): string[] {
  return includes.filter((pattern) => pattern !== '.' && !libraries.has(pattern));
}

export function listedInputs(folder: string, listed: ListedContent): Input[] {
  return filePatterns(listed).map((pattern) => {
    const path = resolvePath(folder, rootOf(pattern));
    return { kind: isFolder(path) || pattern.endsWith('/') ? 'folder' : 'file', path };
  });
}

async function antMatcher(patterns: readonly string[]): Promise<(path: string) => boolean> {
  const { Minimatch } = await import('minimatch');
  const options = { dot: true, nobrace: true, noext: true, nonegate: true, nocomment: true };
  const globs = patterns.map((it) => it.replaceAll('\\', '/').replace(/^\.\/|\/$/g, ''));
  const matchers = globs.flatMap((it) => [new Minimatch(it, options), new Minimatch(`${it}/**`, options)]);
  return (path) => matchers.some((matcher) => matcher.match(path));
}

async function includedFiles(project: Project, listed: ListedContent, report: Report): Promise<Map<string, Entry>> {
  const { folder, outputFolder } = project;
  const patterns = filePatterns(listed);
  const [isIncluded, isExcluded] = [await antMatcher(patterns), await antMatcher(listed.excludes)];
  const properties = listed.file;
  const entries = new Map<string, Entry>();
  for (const root of new Set(patterns.map(rootOf))) {
    const start = resolvePath(folder, root);
    if (statOf(start) === undefined && isFile(properties))
      report(
        warning('pde-missing-file', `bin.includes names ${root}, which does not exist`, {
          file: properties,
          help: 'add the file, or take it off the list',
        }),
      );
    const skip = (name: string, path: string): boolean =>
      CLUTTER.test(name) || isInside(outputFolder, join(start, path));
    const below = isFolder(start) ? listFiles(start, skip).map((path) => (root ? `${root}/${path}` : path)) : [];
    for (const path of isFile(start) ? [root] : below)
      if (isIncluded(path) && !isExcluded(path)) entries.set(path, fileEntry(join(folder, path)));
  }
  return entries;
}

/** All libraries are compiled together, so each file is traced back to the source folder that it came from. */
function libraryOf(path: string, entry: Entry, { libraries }: ListedContent): string {
  const [first] = libraries.keys();
  if (libraries.size === 1) return first;
  const name = path.endsWith('.class') ? parseClass(entry).sourceFile : undefined;
  const source = name === undefined ? path : join(folderOf(path), name);
  return [...libraries].find(([, folders]) => folders.some((it) => isFile(join(it, source))))?.[0] ?? first;
}

/** The files of the JAR, as the project's lists describe them. */
export async function listedEntries(
  project: Project,
  leftOut: ReadonlySet<string>,
  options: JarOptions,
  report: Report,
): Promise<Map<string, Entry>> {
  const listed = project.listedContent!;
  const entries = await includedFiles(project, listed, report);
  const compiled = new Map([...listed.libraries.keys()].map((name) => [name, new Map<string, Entry>()]));
  if (compiled.size > 0 && isFolder(project.main.classes))
    for (const [path, entry] of openArchive(project.main.classes).entries)
      if (!leftOut.has(entry.origin)) compiled.get(libraryOf(path, entry, listed))!.set(path, entry);
  for (const [name, content] of compiled) {
    if (!listed.includes.includes(name)) {
      if (content.size > 0)
        report(
          warning('pde-not-included', `source.${name} is compiled, but bin.includes leaves it out of the bundle`, {
            file: listed.file,
            help: `add ${name} to bin.includes`,
          }),
        );
    } else if (name === '.' || name.endsWith('/'))
      for (const [path, entry] of content) entries.set(name === '.' ? path : name + path, entry);
    else entries.set(name, bytesEntry(jarBytes(content, options), name));
  }
  return entries;
}
