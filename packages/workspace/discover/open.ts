import { join, resolve } from 'node:path';
import { compareText, isInside } from '@nx-bnd/files';
import { resolvePath } from '@nx-bnd/instructions';
import { LOCK_FILE_NAME, openRepositories } from '@nx-bnd/repository';
import type { Project, ProjectOverrides, ProjectRequest, Workspace, WorkspaceOptions } from '../model';
import { connectionOf } from '../repository-setup';
import { loadCnf, mavenDefaults, type Cnf } from './cnf';
import { findCycles } from './cycles';
import { BND_FILE, searchFolders, Surveyor, type Site } from './folders';
import { link } from './link';
import { draftProject, type Draft } from './outline';
import { RemoteIncludes } from './remote-includes';

export interface OpenOptions {
  /** Fetch the URLs of `-include`. Otherwise only cached copies are used. */
  readonly download?: boolean;
  /** Disregard the lock file, and ask the servers afresh. */
  readonly update?: boolean;
}

function sitesOf(root: string, requests: readonly ProjectRequest[]): Map<string, [Site, ProjectOverrides]> {
  const surveyor = new Surveyor(root);
  const plain = requests.filter((it) => typeof it === 'string').map((folder) => resolve(root, folder));
  const sites = new Map<string, [Site, ProjectOverrides]>();
  for (const site of surveyor.projectsAmong(plain)) sites.set(site.folder, [site, {}]);
  for (const request of requests.filter((it) => typeof it !== 'string')) {
    const folder = resolve(root, request.folder);
    const { overrides } = request;
    const file = overrides.bndFile === undefined ? undefined : resolvePath(root, overrides.bndFile);
    sites.set(folder, [surveyor.site(folder, file) ?? surveyor.site(folder, join(folder, BND_FILE))!, overrides]);
  }
  return sites;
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
  const defaults: Cnf = { instructions: mavenDefaults(root), inputs: [], diagnostics: [] };
  const cnfs = new Map<string | undefined, Cnf>([[undefined, defaults]]);
  const drafts: Draft[] = [];
  const sites = [...sitesOf(root, requests ?? searchFolders(root))].sort(([left], [right]) => compareText(left, right));
  for (const [, [site, overrides]] of sites) {
    const { cnf } = site;
    if (cnf !== undefined && !cnfs.has(cnf)) cnfs.set(cnf, await loadCnf(cnf, (report) => remote.fetcher(report)));
    drafts.push(await draftProject(site, overrides, { root, inherited: cnfs.get(cnf)!, remote }));
  }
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
