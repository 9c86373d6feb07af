import type { Project, Workspace } from '@nx-bnd/project';
import type { Invocation } from './command';

/** As under bnd, building a project that sets `-baseline` also checks its versions. */
export async function baselineGate(
  workspace: Workspace,
  projects: readonly Project[],
  { cwd, report }: Invocation,
): Promise<void> {
  const gated = projects.filter(({ settings }) => !['', 'none'].includes(settings.get('-baseline')?.trim() ?? ''));
  if (gated.length === 0) return;
  const { baselineProject } = await import('@nx-bnd/baseline');
  const { BuildContext } = await import('@nx-bnd/build');
  const build = new BuildContext(workspace, report);
  for (const project of gated)
    await baselineProject({ build, project, options: {}, root: cwd, fixCommand: 'nx-bnd baseline --fix' }, report);
}
