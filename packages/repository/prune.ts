import { lstatSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { counted, isFolder, removeFile, removeTree } from '@nx-bnd/files';
import { isSha256, layoutFolder } from './cache';
import { formatSize } from './progress';

export interface CacheUse {
  readonly files: number;
  readonly bytes: number;
}

export interface PruneOptions {
  /** What was used within this time stays. */
  readonly unusedForMs: number;
  /** The digests of files that stay in any case. */
  readonly kept?: ReadonlySet<string>;
  readonly dryRun?: boolean;
}

const RECORD_NAME = /^[\da-f]{62}\.json$/;

/** A link is never followed, so nothing outside the cache is touched. */
function childrenOf(folder: string, isWanted: (name: string) => boolean): string[] {
  if (!lstatSync(folder, { throwIfNoEntry: false })?.isDirectory()) return [];
  return readdirSync(folder)
    .filter(isWanted)
    .map((name) => join(folder, name));
}

/** Each download's folder, with its size and when it was last written or used. */
function downloadsIn(cache: string): { folder: string; sha256: string; bytes: number; used: number }[] {
  return childrenOf(join(layoutFolder(cache), 'files'), isSha256).flatMap((folder) => {
    const own = lstatSync(folder, { throwIfNoEntry: false });
    if (!own?.isDirectory()) return [];
    const stats = childrenOf(folder, () => true).flatMap((file) => lstatSync(file, { throwIfNoEntry: false }) ?? []);
    const bytes = stats.reduce((sum, { size }) => sum + size, 0);
    return { folder, sha256: folder.slice(-64), bytes, used: own.mtimeMs };
  });
}

const useOf = (downloads: readonly { bytes: number }[]): CacheUse => ({
  files: downloads.length,
  bytes: downloads.reduce((sum, { bytes }) => sum + bytes, 0),
});

export function describeUse({ files, bytes }: CacheUse): string {
  return `${counted(files, 'file')} (${formatSize(bytes)})`;
}

export function measureCache(cache: string): CacheUse {
  return useOf(downloadsIn(cache));
}

function recordsIn(cache: string, kind: string): string[] {
  return childrenOf(join(layoutFolder(cache), kind), (name) => /^[\da-f]{2}$/.test(name)).flatMap((folder) =>
    childrenOf(folder, (name) => RECORD_NAME.test(name)),
  );
}

function digestIn(record: string): unknown {
  try {
    return JSON.parse(readFileSync(record, 'utf8')).sha256;
  } catch {
    return undefined;
  }
}

/** Removes the downloads that no build has used for a time, and the records that are then of no use. */
export function pruneCache(
  cache: string,
  { unusedForMs, kept, dryRun }: PruneOptions,
): { removed: CacheUse; kept: CacheUse } {
  const isOld = (time = 0): boolean => unusedForMs === 0 || Date.now() - time >= unusedForMs;
  const all = downloadsIn(cache);
  const unused = new Set(all.filter(({ sha256, used }) => isOld(used) && !kept?.has(sha256)));
  const result = { removed: useOf([...unused]), kept: useOf(all.filter((it) => !unused.has(it))) };
  if (dryRun) return result;
  for (const { folder } of unused) removeTree(folder);
  const isOldFile = (file: string): boolean => isOld(lstatSync(file, { throwIfNoEntry: false })?.mtimeMs);
  for (const record of recordsIn(cache, 'addresses')) {
    const sha256 = digestIn(record);
    if (isSha256(sha256) ? !isFolder(join(layoutFolder(cache), 'files', sha256)) : isOldFile(record))
      removeFile(record);
  }
  recordsIn(cache, 'listings').filter(isOldFile).forEach(removeFile);
  return result;
}
