import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isFolder, removeFile } from '@nx-bnd/files';
import { isRecorded, removeEmptyFolders, removeOutput } from '@nx-bnd/outputs';
import type { Project } from '@nx-bnd/project';
import { API_FILE, apiFolder } from './api/api-store';
import { jarFolder } from './bundle/jar-outputs';

const BOOKKEEPING = /^([a-z-]+|library-.+)\.(state|stamp|list|[a-z]+-hash)$/;

/** Removes what the project's records list, and then the records. Returns the files. */
export function cleanProject(project: Project): string[] {
  const { folder, outputFolder, recordsFolder } = project;
  const folders = Object.values(project.outputs)
    .flat()
    .filter(isRecorded)
    .filter(({ kind }) => kind === 'folder');
  const removed = [...folders, ...project.outputs.generate.filter(isRecorded), jarFolder(project)].flatMap(
    removeOutput,
  );
  const apis = apiFolder(project);
  for (const name of isFolder(apis) ? readdirSync(apis) : []) if (API_FILE.test(name)) removeFile(join(apis, name));
  removeEmptyFolders(apis, recordsFolder);
  for (const name of isFolder(recordsFolder) ? readdirSync(recordsFolder) : [])
    if (BOOKKEEPING.test(name)) removeFile(join(recordsFolder, name));
  for (const { path } of folders) removeEmptyFolders(path, folder);
  removeEmptyFolders(recordsFolder, dirname(outputFolder));
  return removed;
}
