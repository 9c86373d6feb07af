import { evaluate, type Scope, type Settings } from '@nx-bnd/instructions';
import { readKeys, type Project } from '@nx-bnd/project';
import type { Batch } from '../batch';
import { answeredScope } from '../lookups';
import type { StepRun } from './step';

function scopeFor(
  project: Project,
  keys: RegExp,
  { context }: Batch,
  heard?: (answer: string) => void,
): Promise<Scope> {
  const read = (settings: Settings): void => readKeys(settings, (key) => keys.test(key));
  return answeredScope(context, project.settings.instructions, project, read, { heard });
}

/** The settings of a step, in which these keys can use `${repo}` and the other macros that repositories answer. */
export async function answeredSettings({ task, batch, track, report }: StepRun, keys: RegExp): Promise<Settings> {
  const scope = await scopeFor(task.project, keys, batch);
  return evaluate(task.project.settings.instructions, { scope, track }, report);
}

/** What those macros stand for now, for the up-to-date check. */
export async function macroAnswers(project: Project, keys: RegExp, batch: Batch): Promise<string[]> {
  const answers: string[] = [];
  if (project.hasLookups) await scopeFor(project, keys, batch, (answer) => void answers.push(answer));
  return answers;
}
