import { join, resolve } from 'node:path';
import type { Place } from '@nx-bnd/diagnostics';
import { isInside, remembered } from '@nx-bnd/files';
import type { Instructions } from '@nx-bnd/instructions';
import { draftProjects, Libraries, RemoteIncludes, searchFolders } from '@nx-bnd/kinds';
import {
  connectionOf,
  repositorySetup,
  type Project,
  type ProjectRequest,
  type Step,
  type Workspace,
  type WorkspaceOptions,
} from '@nx-bnd/project';
import { LOCK_FILE_NAME, openRepositories, type ConnectionOptions, type Repositories } from '@nx-bnd/repository';
import { RepositoryBasis } from '../repository-basis';
import { inputsUpTo, STEP_NAMES } from '../steps/table';
import { lookAheadWhileOpening } from '../up-to-date/look-ahead';
import { findCycles } from './cycles';
import { link, type OpenProject } from './link';
import { misplacedOutputs } from './placement';
import { linkThroughFolders } from './through-folders';

export interface OpenOptions {
  /** Fetch the URLs of `-include`. Otherwise only cached copies are used. */
  readonly download?: boolean;
  /** Disregard the lock file, and ask the servers afresh. */
  readonly update?: boolean;
  /** Add to the inputs each written entry that can change on a server. */
  readonly findUnpinned?: boolean;
  /** The folder that a command was asked about. */
  readonly start?: string;
}

/** Fetches only parent POMs and BOMs, and never throws for one broken project. Without `requests`, it looks for projects. */
export async function openWorkspace(
  folder: string,
  options: WorkspaceOptions = {},
  requests?: readonly ProjectRequest[],
  { download = false, update = false, findUnpinned = false, start }: OpenOptions = {},
): Promise<Workspace> {
  const openedAt = Date.now();
  const root = resolve(folder);
  lookAheadWhileOpening({ root, openedAt });
  const lockMode = update ? 'update' : options.frozen ? 'frozen' : 'use';
  // The repositories of the build report the same problems with the connection settings.
  const ignore = (): void => undefined;
  const connection = connectionOf(root, { ...options, offline: options.offline || !download }, undefined, ignore);
  const lock = { file: join(root, LOCK_FILE_NAME), mode: lockMode } as const;
  const includes = openRepositories({ base: root, ...connection, lock }, ignore);
  const opened = new Map<string, Repositories>();
  const repositoriesOf = (instructions: Instructions): Repositories => {
    const { key, declared } = repositorySetup(root, options, instructions);
    const connected = (): ConnectionOptions => ({
      base: declared.base,
      ...connectionOf(root, { ...options, offline: connection.offline }, instructions, ignore),
    });
    return remembered(opened, key, () => openRepositories({ ...declared, ...connected(), lock }, ignore));
  };
  const remote = new RemoteIncludes(root, includes, download, new Libraries(root, options, repositoriesOf, download));
  const drafts = await draftProjects({ root, options, lockMode, start }, requests ?? searchFolders(root), remote);
  const projects = link(root, options, drafts);
  await linkThroughFolders(root, options, projects);
  const cycles = findCycles(projects);
  for (const project of projects) if (cycles.has(project)) project.diagnostics.push(cycles.get(project)!);
  if (findUnpinned) await addUnpinned(root, options, projects);
  for (const [project, problem] of misplacedOutputs(root, projects)) (project as OpenProject).diagnostics.push(problem);
  return { root, openedAt, options, projects, lockMode, includes };
}

async function addUnpinned(root: string, options: WorkspaceOptions, projects: readonly OpenProject[]): Promise<void> {
  const repositories = new RepositoryBasis(root, true);
  const offline = { ...options, offline: true };
  for (const project of projects)
    for (const step of STEP_NAMES)
      for (const basis of await repositories.of(project, step, offline)) {
        if (basis.kind !== 'untracked') continue;
        const isKnown = inputsUpTo(project, step).some((it) => it.kind === 'untracked' && it.what === basis.what);
        if (!isKnown)
          project.inputs[step].push({
            kind: 'untracked',
            what: basis.what,
            place: placeOfEntry(project, step, basis.what),
          });
      }
}

function placeOfEntry({ requests }: Project, step: Step, what: string): Place | undefined {
  return requests[step].find(({ entry }) => what.includes(entry.name.split(':', 2).join(':')))?.entry.place;
}

/** The innermost project that holds `path`. */
export function projectAt({ projects }: Workspace, path: string): Project | undefined {
  const holders = projects.filter(({ folder }) => isInside(folder, path));
  return holders.sort((left, right) => right.folder.length - left.folder.length)[0];
}
