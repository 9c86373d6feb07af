import { basename, join } from 'node:path';
import { openArchive } from '@nx-bnd/archive';
import { isFolder, listFiles, resolveLinks, writeAtomically } from '@nx-bnd/files';
import { earlierClasses, type Output, type RecordedOutput } from '@nx-bnd/outputs';
import type { ProjectOutline, SourceSet } from '@nx-bnd/project';
import { contentHash } from '../api-hash';
import { readSaved } from '../saved';

/** Raise it when the same sources and options would give other classes. */
const STAMP_VERSION = 3;

export interface CompiledSource {
  readonly digest: string;
  /** Their paths in the folder of classes. */
  readonly classes: readonly string[];
  /** Its classes may depend on which sources are compiled with it. */
  readonly dependsOnOrder?: true;
}

/** What a folder of classes was compiled from. It holds no absolute path and no time, so a cache may restore it elsewhere. */
export interface Stamp {
  /** Of all that shapes the classes. */
  readonly key: string;
  readonly sourcesDigest: string;
  readonly runsProcessors: boolean;
  /** Of the JDK, the options and the libraries. */
  readonly setup: string;
  /** The API digest of each entry of the class path that a project makes. */
  readonly apis: readonly string[];
  /** The Java files, by their paths from the project. Missing where the next compilation must be whole. */
  readonly sources?: Readonly<Record<string, CompiledSource>>;
}

export function readStamp({ stamp }: SourceSet): Stamp | undefined {
  const content = readSaved<Stamp & { version: number }>(stamp);
  return content?.version === STAMP_VERSION ? content : undefined;
}

export function writeStamp({ stamp }: SourceSet, content: Stamp): void {
  writeAtomically(stamp, `${JSON.stringify({ version: STAMP_VERSION, ...content })}\n`);
}

/** The stamps of release 0.1.0 hold one hash of the whole folder. */
function madeByFirstRelease({ outputFolder }: ProjectOutline, { classes, stamp }: SourceSet): string[] {
  const { version, classes: hash } =
    readSaved<{ version: number; classes: string }>(join(outputFolder, 'nx-bnd', basename(stamp))) ?? {};
  const isUnchanged = version === 1 && isFolder(classes) && hash === contentHash(openArchive(classes).entries);
  return isUnchanged ? listFiles(classes).map((path) => join(resolveLinks(classes), path)) : [];
}

export function classesOutput(project: ProjectOutline, set: SourceSet): RecordedOutput {
  return {
    kind: 'folder',
    path: set.classes,
    record: set.stamp.replace(/\.stamp$/, '.outputs'),
    setting: set === project.main ? 'bin' : 'testbin',
    leftovers: earlierClasses(set.classes, project.folder, [...set.sources, ...set.resources]),
    madeEarlier: () => madeByFirstRelease(project, set),
  };
}

/** The folder, with its record and its stamp. */
export function classesOutputs(project: ProjectOutline, set: SourceSet): Output[] {
  const output = classesOutput(project, set);
  return [output, { kind: 'file', path: output.record }, { kind: 'file', path: set.stamp }];
}
