import { existsSync, mkdirSync, readdirSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isFolder, isRunning } from '@nx-bnd/files';

const LEFTOVER = /^\.nx-bnd-(\d+)-.*\.(new|old)$/;

const remove = (path: string): void => rmSync(path, { recursive: true, force: true, maxRetries: 3 });

/** Has `fill` make the new content beside `folder`, and swaps it in if that succeeds. No file is ever half written. */
export async function replaceFolder(folder: string, fill: (staging: string) => Promise<boolean>): Promise<boolean> {
  // Renaming onto a symbolic link would replace the link and not its folder.
  const target = isFolder(folder) ? realpathSync.native(folder) : folder;
  const parent = dirname(target);
  mkdirSync(parent, { recursive: true });
  for (const name of readdirSync(parent)) {
    const owner = LEFTOVER.exec(name)?.[1];
    if (owner !== undefined && !isRunning(Number(owner))) remove(join(parent, name));
  }
  const [staging, old] = ['new', 'old'].map((it) => join(parent, `.nx-bnd-${process.pid}-${basename(target)}.${it}`));
  try {
    // In a container, a killed process may have had the same id.
    [staging, old].forEach(remove);
    mkdirSync(staging);
    if (!(await fill(staging))) return false;
    if (existsSync(target)) renameSync(target, old);
    renameSync(staging, target);
    return true;
  } finally {
    [staging, old].forEach(remove);
  }
}
