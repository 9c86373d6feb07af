import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { ParseError } from 'jsonc-parser';
import { fail } from '@nx-bnd/diagnostics';
import { isFile, isFolder, isInside, readText, splitLines } from '@nx-bnd/files';
import { BND_FILE, cnfOf, searchFolders, upwardsFrom } from '@nx-bnd/kinds';
import type { ProjectOverrides, ProjectRequest, Workspace, WorkspaceOptions } from '@nx-bnd/project';
import { LOCK_FILE_NAME } from '@nx-bnd/repository';
import { openWorkspace, type OpenOptions } from './open';

const LISTS = ['repositories', 'mergePlugins', 'mavenProfiles', 'ignoredMavenPlugins'];
const OPTION_NAMES = [...LISTS, 'connectionSettings', 'mavenProperties', 'offline', 'frozen', 'freshTimestamp'];

/** What marks the root, strongest first. */
const ROOT_MARKS: readonly ((folder: string) => boolean)[] = [
  (folder) => isFile(join(folder, 'nx.json')),
  (folder) => cnfOf(folder) !== undefined,
  (folder) => isFile(join(folder, LOCK_FILE_NAME)),
];

function rootAround(start: string): string {
  const upwards = [...upwardsFrom(start)];
  const checkout = upwards.findIndex((folder) => existsSync(join(folder, '.git')));
  for (const isRoot of ROOT_MARKS) {
    const root = upwards.find(isRoot);
    // A `cnf` file can lead to a workspace further out.
    if (root !== undefined) return isRoot === ROOT_MARKS[1] ? commonFolder(root, dirname(cnfOf(root)!)) : root;
  }
  if (checkout >= 0) return upwards[checkout];
  const reactor = upwards.findLast((folder) => isFile(join(folder, 'pom.xml')));
  const own = reactor ?? upwards.find((folder) => isFile(join(folder, BND_FILE))) ?? start;
  const cwd = process.cwd();
  return isInside(cwd, own) && cwd !== dirname(cwd) ? cwd : own;
}

function commonFolder(left: string, right: string): string {
  return isInside(right, left) ? right : left;
}

async function readJsonWithComments(file: string): Promise<unknown> {
  const { parse } = await import('jsonc-parser');
  const { text } = readText(file);
  const errors: ParseError[] = [];
  const value: unknown = parse(text, errors, { allowTrailingComma: true });
  if (errors.length === 0) return value;
  const line = splitLines(text.slice(0, errors[0].offset)).length;
  // No line is given as the place, since showing it could show a login.
  return fail('workspace-options', `this file is not valid JSON from line ${line} on`, {
    file,
    help: 'correct its syntax',
  });
}

async function savedOptions(root: string): Promise<WorkspaceOptions> {
  const file = join(root, 'nx.json');
  if (!isFile(file)) return {};
  const { plugins } = Object(await readJsonWithComments(file)) as { plugins?: { plugin?: string; options?: object }[] };
  const options = Array.isArray(plugins) ? plugins.find((it) => it?.plugin === 'nx-bnd')?.options : undefined;
  const known = Object.entries(options ?? {}).filter(([name]) => OPTION_NAMES.includes(name));
  for (const [name, value] of known)
    if (LISTS.includes(name) !== Array.isArray(value))
      fail('workspace-options', `the option ${name} of nx-bnd has a value of the wrong type`, {
        file,
        help: `${LISTS.join(', ')} are lists, and the other options are not`,
      });
  return Object.fromEntries(known);
}

/** A bnd workspace that is asked for counts even where the search does not go, as among a project's fixtures. */
function foldersFor(root: string, start: string): string[] {
  const found = searchFolders(root);
  const own = [...upwardsFrom(start)].find((folder) => isInside(root, folder) && cnfOf(folder) !== undefined);
  return own === undefined || found.some((folder) => isInside(own, folder)) ? found : searchFolders(own);
}

/** A command's `-P` and `-D` add to those of `nx.json`. */
function mavenOptions(saved: WorkspaceOptions, given: WorkspaceOptions): WorkspaceOptions {
  return {
    ...(given.mavenProfiles && { mavenProfiles: [...(saved.mavenProfiles ?? []), ...given.mavenProfiles] }),
    ...(given.mavenProperties && { mavenProperties: { ...saved.mavenProperties, ...given.mavenProperties } }),
  };
}

export interface AroundOptions extends Pick<OpenOptions, 'update'> {
  /** With these, the folder is a project whatever it holds. */
  readonly overrides?: ProjectOverrides;
  /** False where only the repositories are wanted. */
  readonly projects?: boolean;
}

/** For commands: the workspace that holds `path`, with the options of its `nx.json` under `options`. */
export async function openWorkspaceAround(
  path: string,
  options: WorkspaceOptions = {},
  { overrides, projects = true, update }: AroundOptions = {},
): Promise<Workspace> {
  const start = isFolder(path) ? resolve(path) : dirname(resolve(path));
  const root = rootAround(start);
  const saved = await savedOptions(root);
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const repositories = [...(options.repositories ?? []), ...(saved.repositories ?? [])];
  const requests: ProjectRequest[] = projects ? foldersFor(root, start) : [];
  if (projects && isFile(join(start, 'pom.xml'))) requests.push(start);
  // The search passes over some folders, but one that is asked for by name counts.
  if (
    overrides ||
    (projects && isFile(join(start, BND_FILE)) && !isFile(join(start, 'pom.xml')) && cnfOf(start) === undefined)
  )
    requests.push({ folder: start, overrides: overrides ?? {} });
  return openWorkspace(root, { ...saved, ...given, repositories, ...mavenOptions(saved, options) }, requests, {
    download: true,
    update,
    start: projects ? start : undefined,
  });
}
