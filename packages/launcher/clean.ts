import { dirname } from 'node:path';
import { cleanCoverage, cleanProject, projectAt, runFileReports } from '@nx-bnd/build';
import { removeEmptyFolders, removeOutput } from '@nx-bnd/outputs';
import { defaultExport, exportsFolder, type Project, type Workspace } from '@nx-bnd/project';
import { workFolderOf } from '@nx-bnd/resolver';
import { bndrunFiles } from './bndrun-files';
import { launcherClassesOutput } from './export/launcher-classes';
import { cleanApplication } from './storage';

function cleanExport(file: string, workFolder: string): string[] {
  const outputFolder = dirname(dirname(workFolder));
  const { path, record } = defaultExport(file, outputFolder);
  const outputs = [{ kind: 'folder', path: dirname(path), record } as const, launcherClassesOutput(workFolder)];
  const removed = outputs.flatMap(removeOutput);
  removeEmptyFolders(dirname(dirname(path)), outputFolder);
  return removed;
}

/** Removes what building and testing these projects made, and running and exporting the applications in `folder`. */
export function clean(workspace: Workspace, projects: readonly Project[], folder: string): string[] {
  const isChosen = (project: Project | undefined): boolean => project === undefined || projects.includes(project);
  const files = bndrunFiles(workspace, folder).filter((file) => isChosen(projectAt(workspace, file)));
  // A `-standalone` file has its work folder beside it, even in a project.
  const ofFile = (file: string): string[] =>
    [...new Set([workFolderOf(file), workFolderOf(file, projectAt(workspace, file)?.outputFolder)])].flatMap((it) => [
      ...cleanExport(file, it),
      ...removeOutput(runFileReports(file, dirname(dirname(it)))),
      ...cleanApplication(it),
    ]);
  const ofProject = (project: Project): string[] => [...removeOutput(exportsFolder(project)), ...cleanProject(project)];
  return [...files.flatMap(ofFile), ...projects.flatMap(ofProject), ...cleanCoverage(folder)];
}
