import { basename, posix, sep } from 'node:path';
import { bytesEntry, fileEntry, folderOf, jarBytes, type Archive, type Entry } from '@nx-bnd/archive';
import { fail, warning } from '@nx-bnd/diagnostics';
import { compareText, isFolder, listFiles } from '@nx-bnd/files';
import { isTrue, selector } from '@nx-bnd/instructions';
import { fileTarget, jarPath } from './jar-path';
import { locateInputs, locateOnClasspath, notFound } from './locate';
import type { ResourceClause } from './resource-clause';
import type { Addition, Sources } from './sources';

/** `target=source`, for files, folders and class path entries. */
export function copy(clause: ResourceClause, sources: Sources): Addition[] {
  const { settings, classpath, skip, report } = sources;
  const copyPath = (path: string): Addition[] => {
    const name = basename(path);
    if (!skip(name))
      return isFolder(path)
        ? copyFolder(path, clause, sources)
        : [{ path: fileTarget(clause.target, name), entry: fileEntry(path) }];
    const help = 'set -donotcopy to a pattern that does not match it';
    report(warning('resource-not-copied', `-donotcopy keeps ${name} out of the JAR`, { ...clause.place, help }));
    return [];
  };
  const paths = locateInputs(clause, sources);
  // `flatMap` is slow on the thousands of files of one folder.
  if (paths.length > 0) return paths.length === 1 ? copyPath(paths[0]) : paths.flatMap(copyPath);
  if (clause.optional) return [];
  const archives = locateOnClasspath(clause.source, classpath);
  if (archives.length === 0) notFound(clause, settings.base, classpath);
  return archives.map((archive) => ({
    path: fileTarget(clause.target, basename(archive.origin)),
    entry: asOneFile(archive),
  }));
}

export function asOneFile({ origin, entries, isFolder }: Archive): Entry {
  return isFolder ? bytesEntry(jarBytes(entries), origin) : fileEntry(origin);
}

function copyFolder(root: string, { target = '', params }: ResourceClause, { skip, outputs }: Sources): Addition[] {
  const recursive = isTrue(params.get('recursive:') ?? 'true');
  const flatten = isTrue(params.get('flatten:') ?? 'false');
  const filter = params.has('filter:') ? selector(params.get('filter:')!) : undefined;
  const folders = [''];
  const isOutput = outputs.skipIn(root);
  const files = listFiles(root, (name, path, isFolder) => {
    if (skip(name) || (isFolder ? !recursive : filter && filter.matches(name) === filter.negated)) return true;
    if (isOutput(name, path, isFolder)) return true;
    if (isFolder) folders.push(path);
    return false;
  });
  // The order decides which of two flattened namesakes is the later: it is by name, folder by folder.
  if (flatten) files.sort((left, right) => compareText(left.replaceAll('/', '\0'), right.replaceAll('/', '\0')));
  const occupied = new Set(folders.slice(1).map(folderOf));
  let last: string | undefined;
  const [prefix, base] = [jarPath(target, './'), root + sep];
  const additions = files.map((path): Addition => {
    if (folderOf(path) !== last) occupied.add((last = folderOf(path)));
    return { path: prefix + (flatten ? posix.basename(path) : path), entry: fileEntry(base + path) };
  });
  // A folder that is there only to hold the JAR would make the second build differ from the first.
  for (const path of folders)
    if (!occupied.has(path) && !outputs.anyBelow(base + path))
      additions.push({ path: jarPath(target, (!flatten && path) || '.') });
  return additions;
}

function onlyTarget({ target = '', text }: ResourceClause): string {
  const path = jarPath(target);
  if (path === '' || path.endsWith('/'))
    fail('resource-syntax', `"${text}" is a folder, but this clause makes one file`, { help: "add the file's name" });
  return path;
}

/** `target;literal=text`. */
export function literal(clause: ResourceClause): Addition[] {
  const line = clause.place?.line === undefined ? '' : ` on line ${clause.place.line}`;
  return [{ path: onlyTarget(clause), entry: bytesEntry(clause.params.get('literal')!, `the literal${line}`) }];
}

/** `target;class=name`. */
export function classFromClasspath(clause: ResourceClause, { classpath, report }: Sources): Addition[] {
  const name = clause.params.get('class')!;
  const path = `${name.replaceAll('.', '/')}.class`;
  const entry = classpath.find(({ entries }) => entries.has(path))?.entries.get(path);
  if (entry) return [{ path: onlyTarget(clause), entry }];
  if (!clause.optional)
    report(
      warning('resource-class-not-found', `the class ${name} is not on the class path`, {
        ...clause.place,
        help: 'correct the name, or add its JAR to the class path',
        phrase: `-includeresource entry uses 'class' attribute to refer to classpath but the reference '${name}' could not be found`,
      }),
    );
  return [];
}
