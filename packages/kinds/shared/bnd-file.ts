import { join } from 'node:path';
import type { Report } from '@nx-bnd/diagnostics';
import { isFile, isFolder } from '@nx-bnd/files';
import { instructionsOf, loadInstructions, type LoadOptions } from '@nx-bnd/instructions';
import type { ProjectOverrides } from '@nx-bnd/project';
import type { Candidate, Description, Site } from '../kind';
import { BND_FILE } from './find-cnf';
import { mavenHabits } from './maven-habits';

export const BUILDPATH_HELP = 'put a bundle that holds it on -buildpath, or on -testpath for a test';

export function bndFileIn({ folder, givenFile }: Candidate): string | undefined {
  const file = join(folder, BND_FILE);
  return givenFile ?? (isFile(file) ? file : undefined);
}

/** A plain Java project keeps its sources in `src/main/java`, or else in `src`. */
function plainSources(folder: string): Record<string, string> {
  return isFolder(join(folder, 'src/main/java')) ? {} : { src: 'src', testsrc: 'test' };
}

export async function readBndFile(
  { folder, file }: Site,
  overrides: ProjectOverrides,
  options: LoadOptions,
  report: Report,
): Promise<Description> {
  const isPlain = overrides.instructions !== undefined && !isFile(file);
  const loaded = isPlain
    ? instructionsOf(plainSources(folder), { base: folder, parent: options.parent })
    : await loadInstructions(file, options, report);
  mavenHabits(loaded).forEach(report);
  const release = overrides.release === undefined ? undefined : String(overrides.release);
  const laidOver = instructionsOf(
    { 'javac.release': release, ...overrides.instructions },
    { base: folder },
  ).definitions;
  if (laidOver.size === 0) return { instructions: loaded };
  return { instructions: { ...loaded, definitions: new Map([...loaded.definitions, ...laidOver]) } };
}
