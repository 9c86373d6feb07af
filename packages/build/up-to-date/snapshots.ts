import { sep } from 'node:path';
import { remembered } from '@nx-bnd/files';
import { isRecorded, pathsOf, type Output } from '@nx-bnd/outputs';
import type { Project, Step } from '@nx-bnd/project';
import { takeSnapshot, type Snapshot } from './snapshot';

/** What a project writes below `folder`, which is then no part of that folder as an input. */
export function outputsBelow(folder: string, { outputs, outputFolder, recordsFolder }: Project): Set<string> {
  const paths = [
    outputFolder,
    recordsFolder,
    ...Object.values(outputs).flatMap((list) => list.flatMap((it) => (it.isShared ? [] : it.path))),
  ];
  return new Set(paths.filter((path) => path.startsWith(folder + sep)));
}

function signatureOf(output: Output): string {
  return pathsOf(output)
    .map((path) => takeSnapshot(path).signature)
    .join('\n');
}

/** Looks at each path once in a run, since steps and projects share most of their inputs. */
export class Snapshots {
  private readonly inputs = new Map<string, Snapshot>();
  private readonly outputs = new Map<string, string>();

  ofInput(path: string, project?: Project): Snapshot {
    const skipped = project && outputsBelow(path, project);
    const key = skipped?.size ? `${path}\0${project!.folder}` : path;
    return remembered(this.inputs, key, () => takeSnapshot(path, skipped));
  }

  /** The signature of what a step made, without its bookkeeping, as it was when the step was last checked or run. */
  ofOutputs(project: Project, step: Step): string {
    const made = project.outputs[step].filter(isRecorded);
    return made.map((output) => remembered(this.outputs, output.path, () => signatureOf(output))).join('\n');
  }

  /** The signature of all of a step's outputs, as they are now. */
  lookAtOutputs(project: Project, step: Step): string {
    for (const output of project.outputs[step]) this.outputs.set(output.path, signatureOf(output));
    return project.outputs[step].map(({ path }) => this.outputs.get(path)).join('\n');
  }
}
