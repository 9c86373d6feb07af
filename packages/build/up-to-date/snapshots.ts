import { sep } from 'node:path';
import { remembered } from '@nx-bnd/files';
import { pathsOf, type Output } from '@nx-bnd/outputs';
import type { Project, Step, Workspace } from '@nx-bnd/project';
import type { Task } from '../task';
import { lookAheadFor, type LookAhead } from './look-ahead';
import { takeSnapshot, type Snapshot } from './snapshot';

/** What a project writes below `folder`, which is then no part of that folder as an input. */
export function outputsBelow(folder: string, { outputs, outputFolder, recordsFolder }: Project): Set<string> {
  const prefix = folder + sep;
  const below = new Set([outputFolder, recordsFolder].filter((path) => path.startsWith(prefix)));
  for (const list of Object.values(outputs))
    for (const { path, isShared } of list) if (!isShared && path.startsWith(prefix)) below.add(path);
  return below;
}

/** The folders that checking the task will walk whole, and its other outputs. */
function pathsToCheck({ project, step }: Task): string[] {
  const read = project.inputs[step].flatMap((it) => (it.kind === 'folder' ? it.path : []));
  const written = project.outputs[step].flatMap((it) => (it.isShared || it.isPattern ? [] : it.path));
  return [...read.filter((folder) => !project.outputFolder.startsWith(folder + sep)), ...written];
}

/** Several snapshots as one. */
export type Sight = Pick<Snapshot, 'signature' | 'files'>;

function together(snapshots: readonly Snapshot[]): Sight {
  const signature = snapshots.map((it) => it.signature).join('\n');
  return { signature, files: snapshots.reduce((sum, { files }) => sum + files, 0) };
}

/** Looks at each path once in a run, since steps and projects share most of their inputs. */
export class Snapshots {
  private readonly inputs = new Map<string, Snapshot>();
  private readonly outputs = new Map<string, Snapshot[]>();
  private ahead?: LookAhead;
  /** The projects in which a step has had to run, and those that build on them. */
  private readonly stirred = new Set<Project>();

  lookAhead(workspace: Workspace, tasks: readonly Task[]): void {
    this.ahead = lookAheadFor(workspace, [...new Set(tasks.flatMap(pathsToCheck))]);
  }

  /** A step that runs may write anywhere. So what was seen ahead no longer counts for the tasks that wait for it. */
  noteWork(project: Project): void {
    this.stirred.add(project);
  }

  /** To be told of each task before it is checked. */
  noteCheck(project: Project): void {
    if (project.dependencies.some((it) => this.stirred.has(it.project))) this.stirred.add(project);
  }

  stopLookingAhead(): void {
    this.ahead?.stop();
  }

  ofInput(path: string, project?: Project): Snapshot {
    const skipped = project && outputsBelow(path, project);
    const key = skipped?.size ? `${path}\0${project!.folder}` : path;
    return remembered(this.inputs, key, () => (skipped?.size ? takeSnapshot(path, skipped) : this.take(path, project)));
  }

  /** Of outputs of the project, as they were when their steps were last checked or run. */
  ofOutputs(project: Project, made: readonly Output[]): Sight {
    return together(
      made.flatMap((output) => remembered(this.outputs, output.path, () => this.lookAt(output, project))),
    );
  }

  /** Of all of a step's outputs, as they are now. */
  lookAtOutputs(project: Project, step: Step): Sight {
    for (const output of project.outputs[step]) this.outputs.set(output.path, this.lookAt(output, project));
    return together(project.outputs[step].flatMap(({ path }) => this.outputs.get(path)!));
  }

  private lookAt(output: Output, project: Project): Snapshot[] {
    return pathsOf(output).map((path) => this.take(path, project));
  }

  private take(path: string, project: Project | undefined): Snapshot {
    const seen = this.ahead?.take(path);
    return seen && project && !this.stirred.has(project) ? seen : takeSnapshot(path);
  }
}
