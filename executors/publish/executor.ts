import { resolve } from 'node:path';
import type { BuildContext } from '@nx-bnd/build';
import { executorOf, type ExecutorTask } from '@nx-bnd/nx';
import {
  buildPlainProject,
  describePublished,
  isPlainProject,
  publish,
  subjectsOf,
  type PublishOptions,
  type Subject,
} from '@nx-bnd/publisher';

interface Options extends Omit<PublishOptions, 'cwd' | 'runStart'> {
  readonly jars?: readonly string[];
  /** `nx release` sets these two. */
  readonly registry?: string;
  readonly nxReleaseVersionData?: Readonly<Record<string, { readonly newVersion: string | null } | undefined>>;
}

async function gather(task: ExecutorTask<Options>, options: PublishOptions): Promise<[BuildContext, Subject[]]> {
  const { build, root, folder, report } = task;
  if (task.options.jars) return [build, task.options.jars.map((jar) => ({ path: resolve(root, jar) }))];
  if (!isPlainProject(build.workspace, folder)) return [build, subjectsOf(task.project())];
  // It has no `bundle` target to depend on.
  return buildPlainProject(build.workspace, folder, options, report);
}

export default executorOf<Options>(async (task) => {
  const { repository, registry, dryRun, nxReleaseVersionData } = task.options;
  if (nxReleaseVersionData?.[task.projectName]?.newVersion === null) return `${task.projectName} has no new version`;
  const options = {
    ...task.options,
    cwd: task.root,
    runStart: task.runStart,
    repository: registry ?? repository,
    // A dry `nx release` tells the tasks that it runs indirectly only by this variable.
    dryRun: dryRun || process.env.NX_DRY_RUN === 'true',
  };
  const [context, subjects] = await gather(task, options);
  return describePublished(await publish(context, subjects, options, task.report), options);
});
