import { relative } from 'node:path';
import type { Place } from '@nx-bnd/diagnostics';
import { portablePath, type Definition } from '@nx-bnd/instructions';
import { clause, formatClause, formatClauses } from '@nx-bnd/osgi';
import { formatCoordinate, type DeclaredDependency } from '@nx-bnd/repository';
import { textAt } from '../model/element';
import type { Compilation } from './compiler';
import { Definitions, literal } from './definitions';
import type { Planning } from './planning';
import { surefireKeys } from './surefire';

/** Something that a module needs, and the folder of the sibling that makes it, if one does. */
export interface Need extends Pick<DeclaredDependency, 'coordinate' | 'place'> {
  readonly key: '-buildpath' | '-testpath' | 'javac.processorpath';
  /** Or the file of a dependency with the scope `system`. */
  readonly path?: string;
}

/**
 * The module's folders, compiler options and needs in bnd's keys. The paths give the graph its edges and the steps
 * their inputs; the class path itself is mediated from the POM's dependencies.
 */
export function projectKeys(
  planning: Planning,
  compilation: Compilation | undefined,
  needs: readonly Need[],
): Map<string, Definition> {
  const { folder, target, classes, testClasses } = planning;
  const way = (path: string): string => literal(portablePath(relative(folder, path)) || '.');
  const list = (paths: readonly string[] = []): string => formatClauses(paths.map((it) => clause(way(it))));
  const keys = new Definitions();
  keys.put('target-dir', way(target));
  keys.put('src', list(compilation?.sources));
  keys.put(
    'testsrc',
    list(compilation?.testSources ?? [planning.path(textAt(planning.pom, 'build/testSourceDirectory') ?? '')]),
  );
  // Where Maven compiles, its folders are not ours to empty.
  keys.put('bin', compilation ? way(classes) : `${way(target)}/nx-bnd/no-classes`);
  keys.put('testbin', compilation ? way(testClasses) : `${way(target)}/nx-bnd/no-test-classes`);
  for (const [key, value, from] of compilation ? [...compilation.keys, ...surefireKeys(planning)] : [])
    keys.put(key, value, from);
  needs.forEach(({ key: list, coordinate, path, place }, index) => {
    const key = `${list}.${String(index).padStart(4, '0')}`;
    const entry = path ? clause(way(path), { version: 'file' }) : clause(literal(formatCoordinate(coordinate)));
    keys.set(key, { key, raw: formatClause(entry), ...(place as Place) });
  });
  return keys;
}
