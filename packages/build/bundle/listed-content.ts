import { join } from 'node:path';
import { bytesEntry, fileEntry, jarBytes, openArchive, type Entry, type JarOptions } from '@nx-bnd/archive';
import { error, warning, type Report } from '@nx-bnd/diagnostics';
import { isFile, isFolder, isInside, listFiles, statOf } from '@nx-bnd/files';
import { resolvePath, type Input } from '@nx-bnd/instructions';
import { MANIFEST_PATH } from '@nx-bnd/osgi';
import type { FileList, Library, ListedContent, Project, SourceSet } from '@nx-bnd/project';

const CLUTTER = /^(\.git.*|\.svn|CVS|\.DS_Store|node_modules)$/;

const normalised = (pattern: string): string => pattern.replaceAll('\\', '/').replace(/^\.?\/(?=.)|\/$/g, '');

/** The part of an Ant pattern before its first wildcard. */
function rootOf(pattern: string): string {
  const parts = normalised(pattern).split('/').filter(Boolean);
  const wild = parts.findIndex((part) => /[*?]/.test(part));
  return parts.slice(0, wild < 0 ? undefined : wild).join('/');
}

/** The patterns that name files, and not what is compiled. */
function filePatterns({ includes }: FileList, libraries: readonly Library[]): string[] {
  return includes.filter((it) => !['.', ...libraries.map(({ name }) => normalised(name))].includes(normalised(it)));
}

/** The files and folders in which these patterns look. */
export function listInputs(folder: string, list: FileList, libraries: readonly Library[] = []): Input[] {
  return filePatterns(list, libraries).map((pattern) => {
    const path = resolvePath(folder, rootOf(pattern));
    return { kind: isFolder(path) || /[*?]|\/$/.test(pattern) ? 'folder' : 'file', path };
  });
}

export function listedInputs(folder: string, listed: ListedContent): Input[] {
  const manifests = listed.libraries.flatMap(({ manifest: path }): Input[] => (path ? [{ kind: 'file', path }] : []));
  return [...listInputs(folder, listed, listed.libraries), ...manifests];
}

export async function antMatcher(patterns: readonly string[]): Promise<(path: string) => boolean> {
  if (patterns.length === 0) return () => false;
  const { Minimatch } = await import('minimatch');
  const options = { dot: true, nobrace: true, noext: true, nonegate: true, nocomment: true };
  const matchers = patterns
    .map(normalised)
    .flatMap((it) => [new Minimatch(it, options), new Minimatch(`${it}/**`, options)]);
  return (path) => matchers.some((matcher) => matcher.match(path));
}

/** The files of the project that `list` names. `key` is the list's name, for messages. */
export async function listedFiles(
  { folder, outputFolder, listedContent }: Project,
  list: FileList,
  key: string,
  report: Report,
): Promise<Map<string, Entry>> {
  const { file, libraries, ideOutputs } = listedContent!;
  const patterns = filePatterns(list, libraries);
  const [isIncluded, isExcluded] = [await antMatcher(patterns), await antMatcher(list.excludes)];
  const entries = new Map<string, Entry>();
  for (const root of new Set(patterns.map(rootOf))) {
    const start = resolvePath(folder, root);
    const isBuilt = [listedContent!.componentFolder, ...libraries.map(({ name }) => name)].some(
      (it) => it !== undefined && `${it}/`.startsWith(`${root}/`),
    );
    if (statOf(start) === undefined && isFile(file) && !isBuilt)
      report(
        warning('pde-missing-file', `${key} names ${root}, which does not exist`, {
          file,
          help: 'add the file, or take it off the list',
        }),
      );
    const outputs = [outputFolder, ...ideOutputs.filter((it) => !isInside(it, start))];
    const skip = (name: string, path: string): boolean =>
      CLUTTER.test(name) || outputs.some((it) => isInside(it, join(start, path)));
    const below = isFolder(start) ? listFiles(start, skip).map((path) => (root ? `${root}/${path}` : path)) : [];
    for (const path of isFile(start) ? [root] : below)
      if (isIncluded(path) && !isExcluded(path)) entries.set(path, fileEntry(join(folder, path)));
  }
  return entries;
}

/** What a library is compiled from, and where to. */
export function librarySet(
  { main, outputFolder, recordsFolder }: Pick<Project, 'main' | 'outputFolder' | 'recordsFolder'>,
  { name, sources, isMain }: Library,
): SourceSet {
  if (isMain) return main;
  const label = name.replace(/[^\w.-]/g, (it) => `+${it === '/' ? '' : it.charCodeAt(0)}`);
  const stamp = join(recordsFolder, `library-${label}.stamp`);
  return { sources, resources: [], classes: join(outputFolder, `${label}-classes`), stamp };
}

function libraryEntries(
  project: Project,
  library: Library,
  leftOut: ReadonlySet<string>,
  report: Report,
): Map<string, Entry> {
  const { classes } = librarySet(project, library);
  const isKept = ([, { origin }]: [string, Entry]): boolean => !leftOut.has(origin);
  const entries = new Map(isFolder(classes) ? [...openArchive(classes).entries].filter(isKept) : []);
  const { manifest, name } = library;
  if (manifest === undefined || name === '.') return entries;
  if (isFile(manifest)) return entries.set(MANIFEST_PATH, fileEntry(manifest));
  report(
    error('pde-missing-file', `manifest.${name} names a file that does not exist`, {
      file: project.listedContent!.file,
      help: "its path starts at the library's source folder",
    }),
  );
  return entries;
}

/** The files of the JAR, as the project's lists describe them. */
export async function listedEntries(
  project: Project,
  leftOut: ReadonlySet<string>,
  options: JarOptions,
  report: Report,
): Promise<Map<string, Entry>> {
  const listed = project.listedContent!;
  const entries = await listedFiles(project, listed, 'bin.includes', report);
  const [isIncluded, isExcluded] = [await antMatcher(listed.includes), await antMatcher(listed.excludes)];
  for (const library of listed.libraries) {
    const { name } = library;
    const content = libraryEntries(project, library, leftOut, report);
    if (name === '.' ? !listed.includes.map(normalised).includes('.') : !isIncluded(normalised(name))) {
      if (content.size > 0)
        report(
          warning('pde-not-included', `source.${name} is compiled, but bin.includes leaves it out of the bundle`, {
            file: listed.file,
            help: `add ${name} to bin.includes`,
          }),
        );
    } else if (name === '.' || name.endsWith('/'))
      for (const [path, entry] of content) entries.set(name === '.' ? path : name + path, entry);
    else if (!isExcluded(name)) entries.set(name, bytesEntry(jarBytes(content, options), name));
  }
  return entries;
}
