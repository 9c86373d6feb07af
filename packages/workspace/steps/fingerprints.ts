import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Entries } from '@nx-bnd/archive';
import { isFile, isFolder, writeAtomically } from '@nx-bnd/files';
import { formatClause } from '@nx-bnd/osgi';
import { LOCK_FILE_NAME } from '@nx-bnd/repository';
import { hashOf } from '../api-hash';
import type { Batch } from '../batch';
import { CONTENT_HASH, recordFile } from '../discover/layout';
import type { ClasspathEntry, Project } from '../model';
import { classFolders } from '../project-index';

/** Raise it when the same input would give another hash. */
const FORMAT = 2;

interface WrittenJar {
  readonly symbolicName: string;
  readonly path: string;
  readonly entries: Entries;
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
  const own = [...jars, ...classes.map((path) => ({ path, entries: batch.open(path).entries }))];
  const passedOn = project.kind === 'bnd' ? [] : classpath;
  const names = jars.map(({ symbolicName }) => symbolicName);
  const api = [...batch.noteBuilt(own), ...passedOn.map((entry) => batch.hashOf(entry, 'api'))];
  const content = [...own, ...passedOn].map((entry) => batch.hashOf(entry, 'content'));
  // The stamp stands for the sources, which a dependent packs under `-sources`.
  if (project.kind === 'bnd' && isFile(project.main.stamp)) content.push(readFileSync(project.main.stamp, 'utf8'));
  writeAtomically(project.apiFile, `${FORMAT} ${hashOf([...names, ...api])}\n`);
  writeAtomically(
    recordFile(project, CONTENT_HASH),
    `${FORMAT} ${hashOf([...content, ...runtimeHints(passedOn, root)])}\n`,
  );
}
