import { createHash } from 'node:crypto';
import { readdirSync, realpathSync, type Stats } from 'node:fs';
import { sep } from 'node:path';
import { statOf } from '@nx-bnd/files';

/** What the file system says of a file, or of all the files in a folder, without their being read. */
export interface Snapshot {
  /** Changes whenever one of them does, unless that is within the same tick of the clock. */
  readonly signature: string;
  /** From then on, no change can hide in the tick of the last one. In milliseconds since 1970. */
  readonly settledAt: number;
}

/** File times lag the clock by up to a tick of the kernel. Some file systems keep only even seconds. */
export function settledAt({ ctimeMs }: Stats): number {
  return ctimeMs + (ctimeMs % 1000 === 0 ? 2000 : 20);
}

/** Calls `visit` for the file, or for the folder and all below it. Links are followed, except in a loop. */
export function walk(path: string, skipped: ReadonlySet<string>, visit: (path: string, stats: Stats) => void): void {
  const enter = (current: string, ancestors: readonly string[]): void => {
    const stats = statOf(current);
    if (stats === undefined) return;
    visit(current, stats);
    const real = stats.isDirectory() ? realpathSync.native(current) : undefined;
    if (real === undefined || ancestors.includes(real)) return;
    const inner = [...ancestors, real];
    for (const name of readdirSync(current))
      if (!name.startsWith('.nx-bnd-') && name !== '.git' && !skipped.has(current + sep + name))
        enter(current + sep + name, inner);
  };
  enter(path, []);
}

const NOTHING: ReadonlySet<string> = new Set();

export function takeSnapshot(path: string, skipped = NOTHING): Snapshot {
  const lines: string[] = [];
  let latest = 0;
  walk(path, skipped, (file, stats) => {
    const name = file.slice(path.length);
    if (stats.isDirectory()) return void lines.push(`${name}/`);
    lines.push(`${name} ${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`);
    latest = Math.max(latest, settledAt(stats));
  });
  const signature = lines.length > 1 ? createHash('sha1').update(lines.join('\0')).digest('base64') : (lines[0] ?? '');
  return { signature, settledAt: latest };
}
