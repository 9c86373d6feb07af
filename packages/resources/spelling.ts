import { readdirSync } from 'node:fs';
import { basename, dirname, relative } from 'node:path';
import { error, warning, type Report } from '@nx-bnd/diagnostics';
import { isInside, statOf } from '@nx-bnd/files';
import type { ResourceClause } from './resource-clause';

/** The first name on the way from `base` to `path` that the disk has in other letters, and the disk's spelling. */
function misspelling(path: string, base: string): [written: string, real: string] | undefined {
  if (isInside(path, base) || dirname(path) === path) return undefined;
  const name = basename(path).normalize('NFC');
  const names = readdirSync(dirname(path)).map((it) => it.normalize('NFC'));
  const real = names.includes(name) ? undefined : names.find((it) => it.toLowerCase() === name.toLowerCase());
  return misspelling(dirname(path), base) ?? (real === undefined ? undefined : [name, real]);
}

/**
 * Windows and macOS find a file under a name in the wrong case, and Linux does not. There the build would fail or,
 * if the file is optional, give another JAR in silence.
 */
export function checkSpelling(path: string, base: string, { optional, place }: ResourceClause, report: Report): void {
  // A path on another drive, or a share, is this machine's alone.
  if (process.platform === 'linux' || relative(base, path) === path || !statOf(path)) return;
  const found = misspelling(path, base);
  if (found === undefined) return;
  const message = `${found[0]} is spelt ${found[1]} on the disk, so Linux would not find it`;
  report((optional ? error : warning)('file-name-case', message, { ...place, help: `write ${found[1]}` }));
}
