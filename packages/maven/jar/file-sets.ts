import { join } from 'node:path';
import { isFile, isFolder, listFiles } from '@nx-bnd/files';
import type { FileSet } from '@nx-bnd/project';

/** What version control and editors leave behind. Maven's file sets pass over it. */
const CLUTTER = /^(\.(git|svn|hg|bzr|cvsignore|DS_Store|gitignore|gitattributes)|CVS|RCS|SCCS|.*~|#.*#|\.[#_].*)$/;

/** Folders that a module's own folder holds, and that no pattern means. */
export const NO_CONTENT = /^(node_modules|target|\.nx)$/;

function partsOf(pattern: string): string[] {
  const slashed = pattern.trim().replaceAll('\\', '/');
  return (slashed.endsWith('/') ? `${slashed}**` : slashed).split('/').filter((it) => it !== '' && it !== '.');
}

/** Whether a path with forward slashes fits one of these Ant patterns. */
export function antMatcher(patterns: readonly string[]): (path: string) => boolean {
  const sourceOf = (part: string): string =>
    part === '**'
      ? '(?:[^/]+/)*'
      : `${part.replace(/\*+|[^\w]/g, (it) => (it[0] === '*' ? '[^/]*' : it === '?' ? '[^/]' : `\\${it}`))}/`;
  const expressions = patterns.map((it) => new RegExp(`^${partsOf(it).map(sourceOf).join('')}$`));
  return (path) => expressions.some((it) => it.test(`${path}/`));
}

export function selectorOf({ includes, excludes }: Omit<FileSet, 'folder'>): (path: string) => boolean {
  const [isIncluded, isExcluded] = [antMatcher(includes), antMatcher(excludes)];
  return (path) => (includes.length === 0 || isIncluded(path)) && !isExcluded(path);
}

/** The part of each pattern before its first wildcard. A set is often a few files of a large folder. */
function rootsOf({ includes }: FileSet): string[] {
  const rootOf = (parts: string[]): string => {
    const wild = parts.findIndex((it) => /[*?]/.test(it));
    return parts.slice(0, wild < 0 ? undefined : wild).join('/');
  };
  return includes.length === 0 ? [''] : [...new Set(includes.map(partsOf).map(rootOf))];
}

/** The files and folders in which the set's files lie. */
export function startsOf(set: FileSet): string[] {
  return rootsOf(set).map((root) => join(set.folder, root));
}

/** The paths of the set's files, from its folder. */
export function filesOf(set: FileSet): string[] {
  const isFlat =
    set.includes.length > 0 && set.includes.every((it) => partsOf(it).length === 1 && it !== '**' && !it.endsWith('/'));
  const holdsModule = isFile(join(set.folder, 'pom.xml'));
  const skip = (name: string, _: string, isDirectory: boolean): boolean =>
    CLUTTER.test(name) || (isDirectory && (isFlat || (holdsModule && NO_CONTENT.test(name))));
  const found = rootsOf(set).flatMap((root) => {
    const start = join(set.folder, root);
    if (!isFolder(start)) return isFile(start) ? [root] : [];
    return listFiles(start, skip).map((path) => (root ? `${root}/${path}` : path));
  });
  return [...new Set(found)].filter(selectorOf(set)).sort();
}
