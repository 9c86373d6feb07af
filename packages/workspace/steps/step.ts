import type { Report } from '@nx-bnd/diagnostics';
import { evaluate, type Settings, type Track } from '@nx-bnd/instructions';
import type { Batch } from '../batch';
import { projectScope } from '../macros';
import type { Project, Task, TaskResult } from '../model';

export interface StepRun {
  readonly task: Task;
  readonly batch: Batch;
  readonly report: Report;
  readonly track: Track;
}

/** A step has failed if it reports or throws an error. */
export type StepResult = Pick<TaskResult, 'text' | 'bundles' | 'tests'> & { readonly isUpToDate?: boolean };

/** For keys that need no repository, such as `javac.*`. */
export function plainSettings({ settings }: Project, { report, track }: StepRun): Settings {
  return evaluate(settings.instructions, { scope: projectScope(), track }, report);
}
