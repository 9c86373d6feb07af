import { posix } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';

/** Joins `parts` to a path in the JAR. A leading slash means the JAR's root. */
export function jarPath(...parts: string[]): string {
  const path = posix.join(...parts.map((part) => part.replace(/^\/+/, ''))).replace(/^\.(\/|$)/, '');
  if (path === '..' || path.startsWith('../'))
    fail('unsafe-path', `the path "${path}" leads outside the JAR`, { help: 'use a target without ".."' });
  return path;
}

/** Where one file goes: to `target`, or under its own name if that is missing or a folder. */
export function fileTarget(target: string | undefined, name: string): string {
  const path = jarPath(target ?? '');
  return path === '' || path.endsWith('/') ? path + name : path;
}
