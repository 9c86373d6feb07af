import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { openArchive } from '@nx-bnd/archive';
import { isFile, isFolder, listFiles, resolveLinks } from '@nx-bnd/files';
import { type Leftover, type Output } from '@nx-bnd/outputs';
import { leniently } from '@nx-bnd/project';
import { PLAN_PATH, START_JAR } from './layout';
import { digestOf } from './parts';

// An export describes itself, so it is known wherever it lies, and also after the output folder has been cleaned.

function isEarlierExport(file: string): boolean {
  if (statSync(file).size === 0) return true;
  let isExport = false;
  leniently(() => {
    const { entries } = openArchive(file);
    // The second is how bnd's executable JARs are known.
    isExport = entries.has(PLAN_PATH) || entries.has('launcher.properties');
  });
  return isExport || /^\s*\{[^]*"bomFormat"\s*:\s*"CycloneDX"/.test(readFileSync(file, 'latin1').slice(0, 1000));
}

/** An executable JAR or a bill of materials. It may replace an earlier one, and no other file. */
export function exportedFile(path: string): Output {
  const leftovers = (files: readonly string[]): Map<string, Leftover> =>
    new Map(files.filter(isEarlierExport).map((file) => [file, 'replaceable']));
  return { kind: 'file', path, leftovers };
}

/** The files of an earlier export in this folder that are still as it wrote them. */
function exportedFiles(path: string): Set<string> {
  const folder = resolveLinks(path);
  const start = join(folder, START_JAR);
  let plan: string | undefined;
  if (isFile(start)) leniently(() => (plan = openArchive(start).entries.get(PLAN_PATH)?.read().toString()));
  if (plan === undefined) return new Set();
  const listed = [...plan.matchAll(/^sha256\.((?:launcher\/lib\/)?\w[\w.-]*)=(\w+)$/gm)];
  const isIntact = (file: string, digest: string): boolean => isFile(file) && digestOf(readFileSync(file)) === digest;
  const intact = listed.filter(([, name, digest]) => isIntact(join(folder, name), digest));
  return new Set([start, ...intact.map(([, name]) => join(folder, name))]);
}

export function exportedFolder(path: string): Output {
  const leftovers = (files: readonly string[]): Map<string, Leftover> => {
    const own = exportedFiles(path);
    return new Map(files.filter((file) => own.has(file)).map((file) => [file, 'stale']));
  };
  return { kind: 'folder', path, leftovers };
}

/** Whether nothing but an export lies there, so that a cache may remove it whole. */
export function holdsOnlyExport(path: string): boolean {
  if (!isFolder(path)) return !isFile(path) || isEarlierExport(path);
  const own = exportedFiles(path);
  return listFiles(path).every((name) => own.has(join(resolveLinks(path), name)));
}
