import { existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import {
  inheritOwnerAndMode,
  isFolder,
  isInside,
  isRunning,
  listFiles,
  movePath,
  removeFile,
  removeTree,
  resolveLinks,
  statOf,
} from '@nx-bnd/files';
import { contentsOf, leftoversAmong, refuse, VERSION_CONTROL, type Contents } from './contents';
import type { RecordedOutput } from './output';
import { digestOfFile, OutputRecord, removeEmptyFolders } from './record';

const STAGING_NAME = /^\.nx-bnd-(\d+)-.*\.(new|old)$/;

/** Whether it succeeded. `keeps` are paths in the folder that are as the record says, and belong to the new content. */
type Filled = boolean | { readonly keeps: readonly string[] };

let stagings = 0;

/** Removes the staging folders that killed runs left in `parent`. */
export function removeAbandonedStaging(parent: string): void {
  for (const name of existsSync(parent) ? readdirSync(parent) : []) {
    const owner = STAGING_NAME.exec(name)?.[1];
    if (owner !== undefined && !isRunning(Number(owner))) removeTree(join(parent, name));
  }
}

/**
 * In a folder that git does not ignore, each new file would make Nx's daemon compute its graph again. So a target that lies
 * outside the output folder is staged among the records there, if a rename can bring it from that file system.
 */
function stagingParent(target: string, { record }: RecordedOutput): string {
  const [beside, records] = [dirname(target), resolveLinks(dirname(record))];
  mkdirSync(beside, { recursive: true });
  const isNear = isInside(beside, records) && dirname(records) !== beside && !isInside(target, records);
  return isNear && statOf(records)?.dev === statOf(isFolder(target) ? target : beside)?.dev ? records : beside;
}

/**
 * Has `fill` make the folder's new content elsewhere, and moves that in if it succeeds. Files that are already right
 * are not touched, and the user's files stay. If one of those is in the way, nothing changes.
 */
export async function replaceFolder(
  output: RecordedOutput,
  fill: (staging: string) => Promise<Filled> | Filled,
): Promise<boolean> {
  const target = resolveLinks(output.path);
  const parent = stagingParent(target, output);
  const staging = join(parent, `.nx-bnd-${process.pid}-${stagings++}-${basename(target)}.new`);
  for (const folder of new Set([parent, dirname(target)])) removeAbandonedStaging(folder);
  try {
    // In a container, a killed process may have had the same id.
    removeTree(staging);
    mkdirSync(staging, { recursive: true });
    const filled = await fill(staging);
    if (filled === false) return false;
    moveIn(staging, target, output, filled === true ? [] : filled.keeps);
    return true;
  } finally {
    removeTree(staging);
  }
}

function moveIn(staging: string, target: string, output: RecordedOutput, keeps: readonly string[]): void {
  const staged = (file: string): string => staging + file.slice(target.length);
  const made = new Map(listFiles(staging).map((path) => [join(target, path), digestOfFile(join(staging, path))]));
  const record = new OutputRecord(output);
  const kept = new Set(keeps.map((path) => target + sep + path.replaceAll('/', sep)).filter((file) => !made.has(file)));
  const all = contentsOf(output);
  const present = { ...all, files: all.files.filter((file) => !kept.has(file)) };
  const digests = new Map(present.files.flatMap((file) => (made.has(file) ? [[file, digestOfFile(file)]] : [])));
  const isOurs = (file: string): boolean =>
    made.has(file) ? digests.get(file) === record.files.get(file) : record.vouchesFor(file);
  const doubtful = new Set(present.files.filter((file) => !isOurs(file)));
  const leftovers = leftoversAmong(output, [...doubtful]);
  const mayGo = (file: string): boolean =>
    made.has(file)
      ? record.files.has(file) || leftovers.has(file) || digests.get(file) === made.get(file)
      : !doubtful.has(file) || leftovers.get(file) === 'stale';
  refuse(
    obstacles([...made.keys()], [...present.files.filter((it) => !mayGo(it)), ...present.others], present),
    output,
  );

  // The record comes first, so that a kill leaves no file that a later run would take for the user's.
  const earlier = [...record.files.keys()].filter((file) => !made.has(file) && !kept.has(file));
  for (const [file, digest] of made) record.files.set(file, digest);
  record.save();
  const stale = present.files.filter((file) => !made.has(file) && mayGo(file));
  for (const file of stale) removeFile(file);
  for (const folder of new Set(stale.map(dirname))) removeEmptyFolders(folder, target);
  // These lie where the output was before.
  record.remove(earlier);
  if (present.folders.length === 0) movePath(staging, target);
  else
    for (const [file, digest] of made) {
      if (digests.get(file) === digest) continue;
      if (digests.has(file)) inheritOwnerAndMode(staged(file), statSync(file));
      else mkdirSync(dirname(file), { recursive: true });
      movePath(staged(file), file);
    }
  if (earlier.length > 0) record.save();
}

/** The kept files that lie where a new file or one of its folders must go, or below where a new file must go. */
function obstacles(made: readonly string[], kept: readonly string[], { folders }: Contents): string[] {
  if (kept.length === 0) return [];
  // Where names ignore case, one that differs in case alone is the same file.
  const ignoresCase = kept.some((file) => file !== swapCase(file) && existsSync(swapCase(file)));
  const fold = (path: string): string => (ignoresCase ? path.toLowerCase() : path);
  const files = new Set(made.map(fold));
  const parents = new Set(made.flatMap((file) => [...parentsOf(fold(file))]));
  const isInTheWay = (file: string): boolean =>
    parents.has(file) || [file, ...parentsOf(file)].some((it) => files.has(it));
  const isCheckout = (file: string): boolean => folders.length > 0 && VERSION_CONTROL.test(basename(file));
  return kept.filter((file) => isCheckout(file) || isInTheWay(fold(file)));
}

function swapCase(file: string): string {
  const name = basename(file);
  return dirname(file) + sep + (name === name.toLowerCase() ? name.toUpperCase() : name.toLowerCase());
}

function* parentsOf(path: string): Generator<string> {
  for (let parent = dirname(path); parent !== dirname(parent); parent = dirname(parent)) yield parent;
}
