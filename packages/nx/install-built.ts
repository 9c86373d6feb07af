import { resolve } from 'node:path';
import { BuildContext } from '@nx-bnd/build';
import { distinct, renderText, type Diagnostic } from '@nx-bnd/diagnostics';
import { buildRepositoriesOf, type Project, type Workspace } from '@nx-bnd/project';
import type { GraphProject } from './configured';

/** By the ids of the tasks. */
export type TaskStatuses = Readonly<Record<string, { readonly status?: string }>>;

let pending: { workspace: Workspace; byTask: Map<string, Project> } | undefined;

/** Before a run: notes the `bundle` tasks of the projects that set `-buildrepo`. */
export function noteBuildRepositories(workspace: Workspace, inGraph: readonly GraphProject[]): void {
  const asking = new Map(
    workspace.projects.filter((it) => buildRepositoriesOf(it).length > 0).map((it) => [it.folder, it]),
  );
  const byTask = new Map<string, Project>();
  for (const { folder, configuration, steps } of inGraph) {
    const project = asking.get(resolve(workspace.root, folder));
    if (project && steps.bundle) byTask.set(`${configuration.name}:${steps.bundle.name}`, project);
  }
  pending = byTask.size > 0 ? { workspace, byTask } : undefined;
}

/** After the run, and not in the task, so that a JAR from the cache is installed too. Returns the text of any warnings. */
export async function installAfterRun(results: TaskStatuses): Promise<string> {
  if (pending === undefined) return '';
  const { workspace, byTask } = pending;
  pending = undefined;
  const done = Object.keys(results).filter((id) => /^success|cache/.test(results[id].status ?? ''));
  const projects = [...byTask].flatMap(([task, project]) =>
    done.some((id) => id === task || id.startsWith(`${task}:`)) ? [project] : [],
  );
  if (projects.length === 0) return '';
  const found: Diagnostic[] = [];
  const report = (diagnostic: Diagnostic): void => void found.push(diagnostic);
  await (await import('@nx-bnd/publisher')).installBuilt(new BuildContext(workspace, report), projects, report);
  return distinct(found)
    .map((it) => `${renderText(it, workspace.root)}\n\n`)
    .join('');
}
