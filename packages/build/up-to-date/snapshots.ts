import { sep } from 'node:path';
import { remembered } from '@nx-bnd/files';
import { pathsOf } from '@nx-bnd/outputs';
import type { Project, Step } from '@nx-bnd/project';
import { takeSnapshot, type Snapshot } from './snapshot';

/** What a project writes below `folder`, which is then no part of that folder as an input. */
export function outputsBelow(folder: string, { outputs, outputFolder, recordsFolder }: Project): Set<string> {
  const paths = [outputFolder, recordsFolder, ...Object.values(outputs).flatMap((list) => list.map((it) => it.path))];
  return new Set(paths.filter((path) => path.startsWith(folder + sep)));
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

  /** The signature of a step's outputs, as they were when it was last checked or run. */
  ofOutputs(project: Project, step: Step): string {
    return this.outputs.get(step + project.folder) ?? this.lookAtOutputs(project, step);
  }

  lookAtOutputs(project: Project, step: Step): string {
    const signature = project.outputs[step]
      .flatMap(pathsOf)
      .map((path) => takeSnapshot(path).signature)
      .join('\n');
    this.outputs.set(step + project.folder, signature);
    return signature;
  }
}
