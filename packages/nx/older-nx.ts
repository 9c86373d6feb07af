import { createHash, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { dependenciesUpTo, inputsUpTo, STEP_NAMES } from '@nx-bnd/build';
import { displayPath } from '@nx-bnd/diagnostics';
import { isFile, isFolder, listFiles, once, remembered } from '@nx-bnd/files';
import type { Input } from '@nx-bnd/instructions';
import type { Project, Step, Workspace } from '@nx-bnd/project';
import { fingerprintVariable, restoreVariable } from './inputs';
import { factsDigest } from './run-facts';

// All that Nx 22 and 23 need besides what Nx 24 does.

export const nxVersion = once((): number[] =>
  (JSON.parse(readFileSync(require.resolve('nx/package.json'), 'utf8')) as { version: string }).version
    .split('.', 2)
    .map(Number),
);

function isAtLeast(major: number, minor = 0): boolean {
  const [own, ownMinor] = nxVersion();
  return own > major || (own === major && ownMinor >= minor);
}

/** `includeIgnored` came with Nx 24. Earlier releases pass over it in silence, and would miss a changed file. */
export function hashesIgnoredFiles(): boolean {
  return isAtLeast(24);
}

/** Whether Nx hashes a task that names another's output among its inputs only after that other has run. */
export function waitsForNamedOutputs(): boolean {
  return isAtLeast(24, 1);
}

/** Before that, a task that a batch leaves out may never be run. */
export function asksAgainForLeftOutTasks(): boolean {
  return isAtLeast(24, 1);
}

/** Before 22.5, Nx shows nothing of what the tasks of a batch return, not even their errors. */
export function printsBatchResults(): boolean {
  return isAtLeast(22, 5);
}

const sha256 = (content: string | Buffer): string => createHash('sha256').update(content).digest('hex');

/**
 * Adds to each step's variable a digest of all that it reads, ignored by git or not. That of the projects which it
 * needs goes in too, since early releases hash the tasks of a batch before any of them has run.
 */
export function addInputDigests({ root, projects }: Workspace, variables: Map<string, string>): void {
  const files = new Map<string, string>();
  const ofFile = (file: string): string => remembered(files, file, () => sha256(readFileSync(file)));
  const ofInput = (input: Input, outputs: ReadonlySet<string>): unknown => {
    if (input.kind === 'untracked') return randomUUID();
    if (input.kind === 'env') return [input.name, process.env[input.name]];
    if (input.kind !== 'file' && input.kind !== 'folder') return factsDigest([input], false);
    const { path } = input;
    if (outputs.has(path)) return undefined;
    const isSkipped = (name: string, below: string): boolean =>
      name === '.git' || name === '.nx' || outputs.has(join(path, below));
    const content = isFile(path)
      ? ofFile(path)
      : isFolder(path) && listFiles(path, isSkipped).map((it) => [it, ofFile(join(path, it))]);
    return content ? [displayPath(path, dirname(path)), content] : undefined;
  };

  const digests = new Map<string, string>();
  const digestOf = (project: Project, step: Step): string => {
    const folder = displayPath(project.folder, root);
    return remembered(digests, restoreVariable(folder, step), () => {
      // A cycle of projects ends here.
      digests.set(restoreVariable(folder, step), '');
      const made = STEP_NAMES.flatMap((it) => project.outputs[it]).map(({ path }) => path);
      const outputs = new Set([project.outputFolder, ...made]);
      try {
        const own = inputsUpTo(project, step).flatMap((input) => [ofInput(input, outputs) ?? []].flat());
        const needed = dependenciesUpTo(project, step).map((it) => digestOf(it.project, 'bundle'));
        return sha256(JSON.stringify([own, needed, variables.get(fingerprintVariable(folder))]));
      } catch {
        return randomUUID(); // The task then runs, and names the file that cannot be read.
      }
    });
  };
  for (const project of projects)
    for (const step of STEP_NAMES) {
      const variable = restoreVariable(displayPath(project.folder, root), step);
      variables.set(variable, (variables.get(variable) ?? '') + digestOf(project, step));
    }
}
