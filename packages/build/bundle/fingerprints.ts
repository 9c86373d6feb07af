import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Entries } from '@nx-bnd/archive';
import { isFile, isFolder, writeAtomically } from '@nx-bnd/files';
import { portablePath } from '@nx-bnd/instructions';
import { formatClause, MANIFEST_PATH } from '@nx-bnd/osgi';
import { classFolders, type ClasspathEntry, type Dependency, type Project } from '@nx-bnd/project';
import { LOCK_FILE_NAME } from '@nx-bnd/repository';
import { contentHash, extendsJavac, hashOf } from '../api-hash';
import type { Batch } from '../batch';
import { classesOutput, readStamp } from '../compile/classes-output';
import { readSaved } from '../saved';
import { takeSnapshot } from '../up-to-date/snapshot';

/** Raise it when the same input would give another hash. */
const FORMAT = 4;

/**
 * How much of a project a dependent sees. javac sees its `api`. A bundle that copies nothing from it sees its
 * `surface`: the manifest, the packages, and what describes them.
 */
export const ASPECTS = ['api', 'surface', 'content'] as const;

export type Aspect = (typeof ASPECTS)[number];

export interface Fingerprint {
  readonly format: number;
  /** A digest of each JAR and folder of classes, by its path from the project. */
  readonly own: Readonly<Record<string, string>>;
  /** Of the libraries that it passes on, and for `content` of its sources, which a dependent packs under `-sources`. */
  readonly rest: string;
  readonly runsInJavac: boolean;
  /** Of the projects that it passes on, so that a key needs only the direct dependencies. Not for `content`. */
  readonly upstream?: string;
}

export interface WrittenJar {
  readonly symbolicName: string;
  readonly path: string;
  readonly entries: Entries;
  readonly digest: string;
}

export function fingerprintFile({ recordsFolder }: Pick<Project, 'recordsFolder'>, aspect: Aspect): string {
  return join(recordsFolder, `bundles.${aspect}-hash`);
}

export function readFingerprint(project: Project, aspect: Aspect): Fingerprint | undefined {
  const saved = project.hasDependents ? readSaved<Fingerprint>(fingerprintFile(project, aspect)) : undefined;
  return saved?.format === FORMAT ? saved : undefined;
}

/** A fingerprint is written only when it changes. */
export function aspectsWrittenSince(time: number, project: Project): Aspect[] {
  return ASPECTS.filter((aspect) => takeSnapshot(fingerprintFile(project, aspect)).settledAt > time);
}

export function pathIn({ folder }: Project, path: string): string {
  return portablePath(relative(folder, path));
}

export const SURFACE_FILE = /^META-INF\/(?!versions\/)|(^|\/)(packageinfo|(package|module)-info\.class)$/;

function surfaceHash(entries: Entries): string {
  const paths = [...entries.keys()].sort();
  const folders = new Set(paths.map((path) => path.slice(0, path.lastIndexOf('/') + 1)));
  const content = (path: string): string | Buffer => {
    const bytes = entries.get(path)!.read();
    return path === MANIFEST_PATH ? bytes.toString().replace(/^Bnd-LastModified: \d+/m, '') : bytes;
  };
  return hashOf([
    ...folders,
    ...paths.filter((path) => SURFACE_FILE.test(path)).flatMap((path) => [path, content(path)]),
  ]);
}

/** An artifact's run-time dependencies are not fetched here, but follow from its entry and from the lock file. */
function runtimeHints(classpath: readonly ClasspathEntry[], root: string): (string | Buffer)[] {
  const hints = classpath.flatMap(({ coordinate, clause }) =>
    coordinate === undefined ? [] : [coordinate, clause ? formatClause(clause) : ''],
  );
  const lock = join(root, LOCK_FILE_NAME);
  return hints.length > 0 && isFile(lock) ? [...hints, readFileSync(lock)] : hints;
}

/** The projects that these lead to, as far as a bundle can need them. */
export function upstreamOf(dependencies: readonly Dependency[]): Project[] {
  const found = new Set(dependencies.map(({ project }) => project));
  for (const project of found)
    for (const { project: other, step } of project.dependencies) if (step === 'compile') found.add(other);
  return [...found];
}

function upstreamHash(project: Project, aspect: Aspect, runsInJavac: boolean, batch: Batch): string | undefined {
  // What a processor generates depends on all the code that it calls.
  if (aspect === 'api' && runsInJavac)
    return hashOf(upstreamOf(project.dependencies).map((it) => batch.fingerprintText(it, 'content') ?? ''));
  if (aspect === 'content' || !project.conventions.passesOnClasspath) return undefined;
  const passedOn = project.dependencies.filter(({ step }) => step === 'compile');
  return hashOf(passedOn.map((it) => batch.fingerprintText(it.project, aspect) ?? ''));
}

function write(
  project: Project,
  aspect: Aspect,
  { own, rest, runsInJavac }: Omit<Fingerprint, 'format'>,
  batch: Batch,
): boolean {
  const fingerprint = {
    format: FORMAT,
    own,
    rest,
    runsInJavac,
    upstream: upstreamHash(project, aspect, runsInJavac, batch),
  };
  const text = JSON.stringify(fingerprint);
  const isNew = text !== JSON.stringify(readFingerprint(project, aspect));
  if (isNew) writeAtomically(fingerprintFile(project, aspect), `${text}\n`);
  return isNew;
}

/** Tells the dependents, in one small file for each aspect, what they can reach of the project. */
export function writeFingerprints(
  project: Project,
  jars: readonly WrittenJar[],
  classpath: readonly ClasspathEntry[],
  batch: Batch,
): void {
  const { root } = batch.context.workspace;
  const { record } = classesOutput(project, project.main);
  const folders = classFolders(project, root)
    .filter(isFolder)
    .map((path) => {
      const { entries } = batch.open(path);
      const isRecorded = project.overrides.classes === undefined && isFile(record);
      return { path, entries, digest: isRecorded ? hashOf([readFileSync(record)]) : contentHash(entries) };
    });
  const digests: Record<Aspect, (built: Pick<WrittenJar, 'entries' | 'digest'>) => string> = {
    api: ({ entries }) => batch.apis.keep(project, batch.apis.describe(project, project.main, entries)).digest,
    surface: ({ entries }) => surfaceHash(entries),
    content: ({ digest }) => digest,
  };
  const libraries = project.conventions.passesOnClasspath ? classpath.filter((it) => !it.project) : [];
  const shared = [
    ...jars.map(({ symbolicName }) => symbolicName),
    ...libraries.map((it) => batch.hashOf(it, 'content')),
  ];
  const forContent = [readStamp(project.main)?.sourcesDigest ?? '', ...runtimeHints(libraries, root)];
  const runsInJavac = [...folders, ...jars].some(({ entries }) => extendsJavac(entries));
  for (const aspect of ASPECTS) {
    const own = Object.fromEntries([...folders, ...jars].map((it) => [pathIn(project, it.path), digests[aspect](it)]));
    write(
      project,
      aspect,
      { own, runsInJavac, rest: hashOf([...shared, ...(aspect === 'content' ? forContent : [])]) },
      batch,
    );
  }
}

/** For a project whose bundles are up to date, although what it passes on may have changed. Says whether it wrote. */
export function refreshFingerprints(project: Project, batch: Batch): boolean {
  if (!project.hasDependents || project.dependencies.length === 0) return false;
  const written = (['api', 'surface'] as const).map((aspect) => {
    const saved = readFingerprint(project, aspect);
    return saved?.upstream !== undefined && write(project, aspect, saved, batch);
  });
  return written.includes(true);
}
