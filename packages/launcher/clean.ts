import { cleanProject, projectAt } from '@nx-bnd/build';
import type { Project, Workspace } from '@nx-bnd/project';
import { workFolderOf } from '@nx-bnd/resolver';
import { bndrunFiles } from './bndrun-files';
import { cleanApplication } from './storage';

/** Removes what building and testing these projects made, and running the applications in `folder`. */
export function clean(workspace: Workspace, projects: readonly Project[], folder: string): string[] {
  const isChosen = (project: Project | undefined): boolean => project === undefined || projects.includes(project);
  const files = bndrunFiles(workspace, folder).filter((file) => isChosen(projectAt(workspace, file)));
  // A `-standalone` file has its work folder beside it, even in a project.
  const workFolders = files.flatMap((file) => [
    workFolderOf(file),
    workFolderOf(file, projectAt(workspace, file)?.outputFolder),
  ]);
  return [...[...new Set(workFolders)].flatMap(cleanApplication), ...projects.flatMap(cleanProject)];
}
