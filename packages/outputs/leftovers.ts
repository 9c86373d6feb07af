import { join, relative, sep } from 'node:path';
import { fileEntry, openArchive } from '@nx-bnd/archive';
import { parseClass } from '@nx-bnd/classfile';
import { DiagnosticError } from '@nx-bnd/diagnostics';
import { isFile, isInside, resolveLinks } from '@nx-bnd/files';
import { parseClauses } from '@nx-bnd/osgi';
import type { Leftover, Output } from './output';
import { digestOfFile } from './record';

// What Eclipse, Gradle, Maven and bnd leave behind is ordinary: a team must be able to switch tools without cleaning.

type Judge = NonNullable<Output['leftovers']>;

function holds(test: () => boolean): boolean {
  try {
    return test();
  } catch (thrown) {
    if (thrown instanceof DiagnosticError) return false;
    throw thrown;
  }
}

/** Class files, and copies of the files in `originals`. Outside `project`, a class must lie where a compiler puts it. */
export function earlierClasses(classes: string, project: string, originals: readonly string[]): Judge {
  return (files) => {
    const folder = resolveLinks(classes);
    const isInProject = isInside(resolveLinks(project), folder);
    const pathOf = (file: string): string => relative(folder, file).replaceAll(sep, '/');
    const isCompiled = (file: string): boolean =>
      file.endsWith('.class') &&
      (isInProject || holds(() => `${parseClass(fileEntry(file)).name}.class` === pathOf(file)));
    const isCopy = (file: string): boolean =>
      originals
        .map((it) => join(it, pathOf(file)))
        .some((it) => isFile(it) && resolveLinks(it) !== file && digestOfFile(it) === digestOfFile(file));
    const compiled = new Set(files.filter(isCompiled));
    const judged = new Map<string, Leftover>();
    for (const file of files)
      if (compiled.has(file) || isCopy(file)) judged.set(file, 'stale');
      // Where another compiler has been, a file at one of our paths is an older copy, or a processor's work.
      else if (compiled.size > 0) judged.set(file, 'replaceable');
    return judged;
  };
}

/** A JAR whose symbolic name, or lack of one, passes the test. */
export function earlierJar(accepts: (symbolicName: string | undefined) => boolean): Judge {
  const isEarlier = (file: string): boolean =>
    accepts(parseClauses(openArchive(file).manifest?.main.get('Bundle-SymbolicName'))[0]?.name);
  return (files) => new Map(files.filter((it) => holds(() => isEarlier(it))).map((it) => [it, 'replaceable']));
}
