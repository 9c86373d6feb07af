import { homedir } from 'node:os';
import { resolve, sep } from 'node:path';
import { pathInFileUrl } from '@nx-bnd/files';

/** A path from a `.bnd` file. Either kind of slash separates, and `~/` is the home folder. */
export function resolvePath(base: string, path: string): string {
  const portable = path.replaceAll('\\', '/');
  return /^~(\/|$)/.test(portable) ? resolve(homedir(), portable.slice(2)) : resolve(base, portable);
}

/** With forward slashes, which macros and clauses leave alone. */
export function portablePath(path: string): string {
  return sep === '/' ? path : path.replaceAll(sep, '/');
}

/** The absolute path that a `file:` URL names. Undefined for anything else. */
export function filePathOf(url: string, base: string): string | undefined {
  const path = pathInFileUrl(url);
  return path === undefined ? undefined : resolvePath(base, path);
}
