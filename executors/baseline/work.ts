import { resolve } from 'node:path';
import {
  baselineProject,
  renderSummary,
  withReports,
  type BaselineOptions,
  type PreviousOptions,
} from '@nx-bnd/baseline';
import type { ExecutorTask } from '@nx-bnd/nx';

interface Options extends BaselineOptions, PreviousOptions {
  readonly reports?: readonly string[];
  readonly all?: boolean;
}

export async function baselineTask(task: ExecutorTask<Options>): Promise<string> {
  const { root, build, projectName, targetName, options: given } = task;
  const absolute = (path: string): string => resolve(root, path);
  const options = {
    ...given,
    previousFile: given.previousFile && absolute(given.previousFile),
    classpath: given.classpath?.map(absolute),
  };
  const fixCommand = `nx run ${projectName}:${targetName} --fix`;
  const results = await withReports((given.reports ?? []).map(absolute), root, task.report, (report) =>
    baselineProject({ build, project: task.project(), options, root, fixCommand }, report),
  );
  return renderSummary(results, root, given.all, given.fix);
}
