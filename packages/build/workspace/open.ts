import { join, resolve } from 'node:path';
import { isInside } from '@nx-bnd/files';
import { draftProjects, RemoteIncludes, searchFolders } from '@nx-bnd/kinds';
import {
  connectionOf,
  type Project,
  type ProjectRequest,
  type Workspace,
  type WorkspaceOptions,
} from '@nx-bnd/project';
import { LOCK_FILE_NAME, openRepositories } from '@nx-bnd/repository';
import { findCycles } from './cycles';
import { link } from './link';

export interface OpenOptions {
  /** Fetch the URLs of `-include`. Otherwise only cached copies are used. */
  readonly download?: boolean;
  /** Disregard the lock file, and ask the servers afresh. */
  readonly update?: boolean;
}

/** Starts no JVM, makes no request and never throws for one broken project. Without `requests`, it looks for projects. */
export async function openWorkspace(
  folder: string,
  options: WorkspaceOptions = {},
  requests?: readonly ProjectRequest[],
  { download = false, update = false }: OpenOptions = {},
): Promise<Workspace> {
  const root = resolve(folder);
  const lockMode = update ? 'update' : options.frozen ? 'frozen' : 'use';
  // The repositories of the build report the same problems with the connection settings.
  const ignore = (): void => undefined;
  const connection = connectionOf(root, { ...options, offline: options.offline || !download }, undefined, ignore);
  const lock = { file: join(root, LOCK_FILE_NAME), mode: lockMode } as const;
  const includes = openRepositories({ base: root, ...connection, lock }, ignore);
  const remote = new RemoteIncludes(root, includes, download);
  const drafts = await draftProjects(root, requests ?? searchFolders(root), remote);
  const projects = link(root, options, drafts);
  const cycles = findCycles(projects);
  for (const project of projects) if (cycles.has(project)) project.diagnostics.push(cycles.get(project)!);
  return { root, options, projects, lockMode, includes };
}

/** The innermost project that holds `path`. */
export function projectAt({ projects }: Workspace, path: string): Project | undefined {
  const holders = projects.filter(({ folder }) => isInside(folder, path));
  return holders.sort((left, right) => right.folder.length - left.folder.length)[0];
}
