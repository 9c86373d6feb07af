import { createHash } from 'node:crypto';
import { readdirSync, realpathSync, type Stats } from 'node:fs';
import { sep } from 'node:path';
import { settledAt, statOf } from '@nx-bnd/files';

/** What the file system says of a file, or of all the files in a folder, without their being read. */
export interface Snapshot {
  /** Changes whenever one of them does, unless that is within the same tick of the clock. */
  readonly signature: string;
  /** From then on, no change can hide in the tick of the last one. In milliseconds since 1970. */
  readonly settledAt: number;
  readonly files: number;
}

/** Calls `visit` for the file, or for the folder and all below it. Links are followed, except in a loop. */
export function walk(path: string, skipped: ReadonlySet<string>, visit: (path: string, stats: Stats) => void): void {
  const enter = (current: string, ancestors: readonly string[]): void => {
    const stats = statOf(current);
    if (stats === undefined) return;
    visit(current, stats);
    if (!stats.isDirectory()) return;
    // Some file systems have no inodes.
    const identity =
      stats.ino > 0 && process.platform !== 'win32' ? `${stats.dev} ${stats.ino}` : realpathSync.native(current);
    if (ancestors.includes(identity)) return;
    const inner = [...ancestors, identity];
    for (const name of readdirSync(current))
      if (!name.startsWith('.nx-bnd-') && name !== '.git' && !(skipped.size > 0 && skipped.has(current + sep + name)))
        enter(current + sep + name, inner);
  };
  enter(path, []);
}

const NOTHING: ReadonlySet<string> = new Set();

export function takeSnapshot(path: string, skipped = NOTHING): Snapshot {
  const names: string[] = [];
  const numbers: number[] = [];
  let [latest, files] = [0, 0];
  walk(path, skipped, (file, stats) => {
    names.push(file.slice(path.length));
    if (stats.isDirectory()) return void numbers.push(-1);
    numbers.push(stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs);
    files++;
    latest = Math.max(latest, settledAt(stats));
  });
  if (names.length <= 1) return { signature: numbers.join(' '), settledAt: latest, files };
  // Writing thousands of times as text would take as long as asking for them.
  const hash = createHash('sha1').update(names.join('\0')).update(Float64Array.from(numbers));
  return { signature: hash.digest('base64'), settledAt: latest, files };
}
