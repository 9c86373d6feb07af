import { homedir } from 'node:os';
import { resolve, sep } from 'node:path';
import { unescape } from 'node:querystring';

/** A path from a `.bnd` file. Either kind of slash separates, and `~/` is the home folder. */
export function resolvePath(base: string, path: string): string {
  const portable = path.replaceAll('\\', '/');
  return /^~(\/|$)/.test(portable) ? resolve(homedir(), portable.slice(2)) : resolve(base, portable);
}

/** With forward slashes, which macros and clauses leave alone. */
export function portablePath(path: string): string {
  return sep === '/' ? path : path.replaceAll(sep, '/');
}

/** The path that a `file:` URL names. Undefined for anything else. bnd files often leave such a URL unescaped. */
export function filePathOf(url: string, base: string): string | undefined {
  const path = /^file:(?:\/\/(?:localhost)?(?=\/))?(?:\/(?=[a-z]:))?(.*)$/is.exec(url)?.[1];
  return path === undefined ? undefined : resolvePath(base, unescape(path));
}
