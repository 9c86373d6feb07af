import { checkRanges, renderRanges } from '@nx-bnd/baseline';
import type { ExecutorTask } from '@nx-bnd/nx';

export async function rangesTask(task: ExecutorTask<{ readonly fix?: boolean }>): Promise<string> {
  const { root, build, projectName, targetName, options } = task;
  const fixCommand = `nx run ${projectName}:${targetName} --fix`;
  const request = { build, project: task.project(), root, fixCommand, fix: options.fix };
  return renderRanges(await checkRanges(request, task.report), options.fix);
}
