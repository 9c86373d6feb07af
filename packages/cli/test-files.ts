import { dirname, join } from 'node:path';
import { BuildContext, openWorkspaceAround, projectAt, testRunFiles } from '@nx-bnd/build';
import { fail } from '@nx-bnd/diagnostics';
import { isFile, isFolder, isInside, listFiles } from '@nx-bnd/files';
import type { Project, Workspace } from '@nx-bnd/project';
import type { Invocation } from './command';
import { openProjects, workspaceOptions } from './projects';

/** What `test PATH` is about. */
export interface Testables {
  readonly workspace: Workspace;
  readonly projects: readonly Project[];
  /** `.bndrun` files that are tested by themselves. */
  readonly files: readonly string[];
}

/** Those in a project are its own step's. */
function filesOutsideProjects(workspace: Workspace, folder: string): string[] {
  if (projectAt(workspace, folder)) return [];
  const projects = new Set(workspace.projects.map((it) => it.folder));
  const skip = (name: string, path: string, isInner: boolean): boolean =>
    isInner
      ? /^(\..*|node_modules|generated|coverage|cnf)$/.test(name) || projects.has(join(folder, path))
      : !name.endsWith('.bndrun');
  return listFiles(folder, skip).map((path) => join(folder, path));
}

export async function openTestables(path: string, invocation: Invocation): Promise<Testables> {
  const isRunFile = path.endsWith('.bndrun') && !isFolder(path);
  if (isRunFile && !isFile(path))
    fail('file-system', `cannot use ${path}: there is no such file`, { help: 'check the path' });
  if (isRunFile || isFolder(path)) {
    const workspace = await openWorkspaceAround(isRunFile ? dirname(path) : path, workspaceOptions(invocation));
    if (isRunFile) return { workspace, projects: [], files: [path] };
    const files = await testRunFiles(
      new BuildContext(workspace, () => undefined),
      filesOutsideProjects(workspace, path),
    );
    const below = workspace.projects.filter(({ folder }) => isInside(path, folder));
    if (below.length + files.length > 0) return { workspace, projects: below, files };
  }
  return { ...(await openProjects(path, invocation)), files: [] };
}
