import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { openArchive } from '@nx-bnd/archive';
import { isFile, isFolder, listFiles, resolveLinks, writeAtomically } from '@nx-bnd/files';
import { earlierClasses, type Output, type RecordedOutput } from '@nx-bnd/outputs';
import type { ProjectOutline, SourceSet } from '@nx-bnd/project';
import { contentHash } from '../api-hash';

/** Raise it when the same sources and options would give other classes. */
const STAMP_VERSION = 2;

/** What a folder of classes was compiled from. It holds no path and no time, so a cache may restore it elsewhere. */
export interface Stamp {
  readonly key: string;
  readonly runsProcessors: boolean;
}

function readJson(file: string): Record<string, unknown> {
  try {
    return isFile(file) ? Object(JSON.parse(readFileSync(file, 'utf8'))) : {};
  } catch {
    // A damaged stamp only costs a compilation.
    return {};
  }
}

export function readStamp({ stamp }: SourceSet): Stamp | undefined {
  const content = readJson(stamp);
  return content.version === STAMP_VERSION ? (content as unknown as Stamp) : undefined;
}

export function writeStamp({ stamp }: SourceSet, content: Stamp): void {
  writeAtomically(stamp, `${JSON.stringify({ version: STAMP_VERSION, ...content })}\n`);
}

/** The stamps of release 0.1.0 hold one hash of the whole folder. */
function madeByFirstRelease({ outputFolder }: ProjectOutline, { classes, stamp }: SourceSet): string[] {
  const { version, classes: hash } = readJson(join(outputFolder, 'nx-bnd', basename(stamp)));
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
