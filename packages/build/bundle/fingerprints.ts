import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isFile, isFolder, writeAtomically } from '@nx-bnd/files';
import { formatClause } from '@nx-bnd/osgi';
import { classFolders, type ClasspathEntry, type Project } from '@nx-bnd/project';
import { LOCK_FILE_NAME } from '@nx-bnd/repository';
import { hashOf } from '../api-hash';
import type { Aspect, Batch, BuiltOutput } from '../batch';

/** Raise it when the same input would give another hash. */
const FORMAT = 3;

/** The `api` file changes only when dependents must be compiled again. */
export function fingerprintFile({ recordsFolder }: Pick<Project, 'recordsFolder'>, aspect: Aspect): string {
  return join(recordsFolder, `bundles.${aspect}-hash`);
}

interface WrittenJar extends BuiltOutput {
  readonly symbolicName: string;
}

/** An artifact's run-time dependencies are not fetched here, but follow from its entry and from the lock file. */
function runtimeHints(classpath: readonly ClasspathEntry[], root: string): (string | Buffer)[] {
  const hints = classpath.flatMap(({ coordinate, clause }) =>
    coordinate === undefined ? [] : [coordinate, clause ? formatClause(clause) : ''],
  );
  const lock = join(root, LOCK_FILE_NAME);
  return hints.length > 0 && isFile(lock) ? [...hints, readFileSync(lock)] : hints;
}

/**
 * Two hashes of all that a dependent can reach: the JARs, the classes, and the class path that the project passes on.
 * One is of their API and one of their content, so a cache key needs only those of the direct dependencies.
 */
export function writeFingerprints(
  project: Project,
  jars: readonly WrittenJar[],
  classpath: readonly ClasspathEntry[],
  batch: Batch,
): void {
  const { root } = batch.context.workspace;
  const classes = classFolders(project, root).filter(isFolder);
  const own = [...classes.map((path) => ({ path, entries: batch.open(path).entries })), ...jars];
  batch.noteBuilt(own);
  const passedOn = project.conventions.passesOnClasspath ? classpath : [];
  const names = jars.map(({ symbolicName }) => symbolicName);
  const reachable = [...own.map(({ path }) => ({ path, project })), ...passedOn];
  const api = reachable.map((entry) => batch.hashOf(entry, 'api'));
  const content = reachable.map((entry) => batch.hashOf(entry, 'content'));
  // The stamp stands for the sources, which a dependent packs under `-sources`.
  if (project.conventions.content === 'selected' && isFile(project.main.stamp))
    content.push(readFileSync(project.main.stamp, 'utf8'));
  writeAtomically(fingerprintFile(project, 'api'), `${FORMAT} ${hashOf([...names, ...api])}\n`);
  writeAtomically(
    fingerprintFile(project, 'content'),
    `${FORMAT} ${hashOf([...content, ...runtimeHints(passedOn, root)])}\n`,
  );
}
