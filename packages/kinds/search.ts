import { readdirSync, type Dirent } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { isFile } from '@nx-bnd/files';
import { resolvePath } from '@nx-bnd/instructions';
import type { ProjectOverrides, ProjectRequest } from '@nx-bnd/project';
import type { ProjectKind, Site } from './kind';
import { BND_FILE, CnfFinder, cnfOf } from './shared/find-cnf';
import { KINDS, MARKERS } from './table';

/** `givenFile` makes the folder a project, whatever it holds. */
function siteIn(
  folder: string,
  finder: CnfFinder,
  kinds: readonly ProjectKind[],
  givenFile?: string,
): Site | undefined {
  const cnf = finder.cnfAbove(folder);
  for (const kind of kinds) {
    const file = kind.fileIn({ folder, cnf, givenFile });
    if (file !== undefined) return { kind, folder, file, cnf };
  }
  return undefined;
}

/** Whether it is a fixture or an output that only looks like a project. */
function isLookalike(site: Site, sites: ReadonlyMap<string, Site | undefined>, finder: CnfFinder): boolean {
  if (site.kind.isMisplaced?.(site, finder)) return true;
  for (let child = site.folder; child !== finder.root && child !== dirname(child); child = dirname(child)) {
    const outer = sites.get(dirname(child));
    if (outer === undefined || finder.cnfIn(outer.folder)) continue;
    if (!outer.kind.nests || !site.kind.nests || PARTS_OF_A_PROJECT.test(basename(child)))
      return !site.kind.isModule?.(site, finder);
  }
  return false;
}

/** The projects that `requests` stand for, by their folders. A request with overrides always gives one. */
export function sitesOf(
  root: string,
  requests: readonly ProjectRequest[],
  kinds = KINDS,
): Map<string, [Site, ProjectOverrides]> {
  const finder = new CnfFinder(root);
  const folders = requests.filter((it) => typeof it === 'string').map((folder) => resolve(root, folder));
  const candidates = new Map(folders.map((folder) => [folder, siteIn(folder, finder, kinds)]));
  const sites = new Map<string, [Site, ProjectOverrides]>();
  for (const site of candidates.values())
    if (site && !isLookalike(site, candidates, finder)) sites.set(site.folder, [site, {}]);
  for (const request of requests.filter((it) => typeof it !== 'string')) {
    const folder = resolve(root, request.folder);
    const { overrides } = request;
    const file = overrides.bndFile === undefined ? undefined : resolvePath(root, overrides.bndFile);
    sites.set(folder, [
      siteIn(folder, finder, kinds, file) ?? siteIn(folder, finder, kinds, join(folder, BND_FILE))!,
      overrides,
    ]);
  }
  return sites;
}

/** Folders that hold no projects, and can be huge. */
const NEVER_SEARCHED = /^(\..*|node_modules)$/;
const PARTS_OF_A_PROJECT = /^(src|target|build)$/;

const MARKING_NAMES = MARKERS.map((path) => path.split('/')[0]);

/** Each folder at or below `root` that may be a project. Links are followed only to a project. */
export function searchFolders(root: string): string[] {
  const found: string[] = [];
  const visit = (folder: string, isInBndWorkspace: boolean): void => {
    const children = readableChildren(folder);
    const has = (name: string): boolean => children.some((child) => child.name === name);
    if (MARKING_NAMES.some(has)) found.push(folder);
    if (has(BND_FILE) && isInBndWorkspace) return;
    const isBndWorkspace = has('cnf') && cnfOf(folder) !== undefined;
    const isModule = MARKING_NAMES.some(has);
    for (const child of children) {
      const path = join(folder, child.name);
      if (NEVER_SEARCHED.test(child.name) || (isModule && !isBndWorkspace && PARTS_OF_A_PROJECT.test(child.name)))
        continue;
      if (child.isDirectory()) visit(path, isBndWorkspace);
      else if (child.isSymbolicLink() && isBndWorkspace && isFile(join(path, BND_FILE))) found.push(path);
    }
  };
  visit(root, false);
  return found;
}

function readableChildren(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    // A folder that cannot be read holds no project that could be built.
    return [];
  }
}
