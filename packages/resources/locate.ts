import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Archive } from '@nx-bnd/archive';
import { fail, nearest } from '@nx-bnd/diagnostics';
import { isFile, isFolder, statOf } from '@nx-bnd/files';
import { filePathOf, glob, resolvePath, type Settings } from '@nx-bnd/instructions';
import type { ResourceClause } from './resource-clause';
import type { Sources } from './sources';
import { checkSpelling } from './spelling';

const WILDCARD = /[*?[{(|]/;

export function isRemote(source: string): boolean {
  return /^https?:\/\//i.test(source);
}

function pathOf(source: string, base: string): string {
  return (source.startsWith('file:/') && filePathOf(source, base)) || resolvePath(base, source);
}

/** The files or the folder that `source` names. The search is tracked: a file that appears later changes the JAR. */
export function locateOnDisk(source: string, settings: Settings): string[] {
  const path = pathOf(source, settings.base);
  const found = statOf(path);
  if (found || !WILDCARD.test(basename(path))) {
    settings.track({ kind: found?.isDirectory() ? 'folder' : 'file', path });
    return found ? [path] : [];
  }
  // A bare pattern means the class path.
  if (!source.includes('/')) return [];
  const folder = dirname(path);
  settings.track({ kind: 'folder', path: folder });
  const matches = glob(basename(path));
  const names = isFolder(folder) ? readdirSync(folder).sort() : [];
  return names
    .filter((name) => matches(name))
    .map((name) => join(folder, name))
    .filter(isFile);
}

/** As `locateOnDisk`, without the build's outputs. A pattern passes over them, and to name one outright is an error. */
export function locateInputs(clause: ResourceClause, { settings, classpath, outputs, report }: Sources): string[] {
  const { source, place } = clause;
  const path = pathOf(source, settings.base);
  checkSpelling(path, settings.base, clause, report);
  if (!outputs.has(path)) return locateOnDisk(source, settings).filter((found) => !outputs.has(found));
  // A wrapper is often named after the JAR on its class path, and then the clause means that JAR.
  if (locateOnClasspath(source, classpath).length === 0) outputs.refuse(path, place);
  return [];
}

/** The class path entries whose file names match `source`. */
export function locateOnClasspath(source: string, classpath: readonly Archive[]): Archive[] {
  if (/[/\\]/.test(source)) return [];
  const matches = WILDCARD.test(source) ? glob(source) : (name: string) => name === source;
  return classpath.filter((archive) => matches(basename(archive.origin)));
}

export function notFound({ source, kind }: ResourceClause, base: string, classpath: readonly Archive[]): never {
  return fail('resource-not-found', `there is no ${source} to include`, {
    details: [`looked for ${pathOf(source, base)}${source.includes('/') ? '' : ', and on the class path'}`],
    help: adviceFor(source, base, classpath),
    phrase: kind === 'unroll' ? `Can not find JAR file '${source}'` : `Input file does not exist: ${source}`,
  });
}

function adviceFor(source: string, base: string, classpath: readonly Archive[]): string {
  // A properties file reads `docs\new` as `docs`, a line break and `ew`.
  if (/[\\\t\n\r\f]/.test(source)) return 'separate folders with forward slashes, on Windows too';
  if (/[“”‘’]/.test(source)) return 'replace the curly quotes with straight ones';
  if (/^\{|\}$/.test(source) && !source.includes('${'))
    return 'put the braces around the whole clause: {TARGET=SOURCE}';
  const folder = dirname(pathOf(source, base));
  const neighbours = isFolder(folder) ? readdirSync(folder) : [];
  const meant = nearest(basename(source), [...neighbours, ...classpath.map(({ origin }) => basename(origin))]);
  return meant ? `did you mean ${meant}?` : 'correct the path, or put - before it if it may be absent';
}
