import type { TaskResult } from '@nx-bnd/build';
import type { Workspace } from '@nx-bnd/project';
import type { Invocation } from './command';

/** As under bnd, building a project that sets `-buildrepo` also puts its JARs there. */
export async function installAfterBuild(
  workspace: Workspace,
  results: readonly TaskResult[],
  { report }: Invocation,
): Promise<void> {
  const { buildRepositoriesOf } = await import('@nx-bnd/project');
  const built = results.filter(({ bundles, status }) => bundles && status !== 'failed').map(({ task }) => task.project);
  const projects = built.filter((project) => buildRepositoriesOf(project).length > 0);
  if (projects.length === 0) return;
  const [{ BuildContext }, { installBuilt }] = [await import('@nx-bnd/build'), await import('@nx-bnd/publisher')];
  await installBuilt(new BuildContext(workspace, report), projects, report);
}
