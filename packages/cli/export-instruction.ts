import { printable } from '@nx-bnd/diagnostics';
import { hasExports, type Project, type Workspace } from '@nx-bnd/project';
import type { Invocation } from './command';
import { runAndShow } from './projects';

/** As under bnd, building a project that sets `-export` also exports. Returns the fields for `--json`. */
export async function exportAfterBuild(
  workspace: Workspace,
  projects: readonly Project[],
  invocation: Invocation,
): Promise<object> {
  const exporting = projects.filter(hasExports);
  if (exporting.length === 0) return {};
  const { cwd, json, report } = invocation;
  const { BuildContext, tasksFor } = await import('@nx-bnd/build');
  const { describeExport, exportProject } = await import('@nx-bnd/launcher');
  // An application may hold any bundle of the workspace.
  const built = new Set(tasksFor(projects, 'bundle').map(({ project }) => project));
  const others = tasksFor(workspace.projects, 'bundle').filter(({ project }) => !built.has(project));
  if ((await runAndShow(workspace, others, invocation)).some(({ status }) => status === 'failed')) return {};
  const build = new BuildContext(workspace, report);
  const exports = [];
  for (const project of exporting) exports.push(...(await exportProject(build, project, report)));
  if (!json) for (const it of exports) process.stdout.write(`${printable(describeExport(it, cwd))}\n`);
  return { exports };
}
