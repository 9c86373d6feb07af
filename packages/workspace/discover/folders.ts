import { readdirSync, type Dirent } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { isFile, isInside, readText } from '@nx-bnd/files';
import { resolvePath } from '@nx-bnd/instructions';
import { MANIFEST_PATH } from '@nx-bnd/osgi';
import type { ProjectKind } from '../model';

export const BND_FILE = 'bnd.bnd';

/** Where a project lies and what describes it. */
export interface Site {
  readonly kind: ProjectKind;
  readonly folder: string;
  readonly file: string;
  /** The `cnf` folder of its bnd workspace. */
  readonly cnf?: string;
}

const MAX_REDIRECTS = 16;

/** The `cnf` folder that makes `folder` a bnd workspace. A file named `cnf` holds the path of the real one. */
export function cnfOf(folder: string): string | undefined {
  let cnf = join(folder, 'cnf');
  for (let redirects = 0; redirects < MAX_REDIRECTS && isFile(cnf); redirects++)
    cnf = resolvePath(dirname(cnf), readText(cnf).text.trim());
  return isFile(join(cnf, 'build.bnd')) ? cnf : undefined;
}

/** `folder`, its parent, and so on. */
export function* upwardsFrom(folder: string): Generator<string> {
  for (let current = resolve(folder), last = ''; current !== last; last = current, current = dirname(current))
    yield current;
}

/** Tells folders apart, and asks the disk about each parent only once. */
export class Surveyor {
  private readonly cnfs = new Map<string, string | undefined>();

  constructor(private readonly root: string) {}

  /** The `cnf` of the innermost bnd workspace that holds `folder`. */
  cnfAround(folder: string): string | undefined {
    for (const parent of upwardsFrom(folder)) {
      const cnf = this.cnfIn(parent);
      if (cnf || parent === this.root) return cnf;
    }
    return undefined;
  }

  site(folder: string, bndFile?: string): Site | undefined {
    const cnf = this.cnfIn(dirname(folder)) ?? (folder === this.root ? undefined : this.cnfAround(dirname(folder)));
    const file = bndFile ?? join(folder, BND_FILE);
    if (bndFile !== undefined || isFile(file)) return { kind: cnf ? 'bnd' : 'maven', folder, file, cnf };
    const manifest = join(folder, MANIFEST_PATH);
    const isBundle = isFile(manifest) && /^Bundle-SymbolicName:/im.test(readText(manifest).text);
    return isBundle ? { kind: 'pde', folder, file: manifest, cnf } : undefined;
  }

  /** The projects among `folders`, without the fixtures and outputs that only look like one. */
  projectsAmong(folders: readonly string[]): Site[] {
    const sites = new Map(folders.map((folder) => [folder, this.site(folder)]));
    return [...sites.values()].filter((site): site is Site => site !== undefined && !this.isLookalike(site, sites));
  }

  private isLookalike({ kind, folder, cnf }: Site, sites: ReadonlyMap<string, Site | undefined>): boolean {
    if (kind === 'bnd' && this.cnfIn(dirname(folder)) === undefined) return true;
    if (kind === 'pde' && cnf !== undefined && isInside(cnf, folder)) return true;
    if (kind === 'pde' && CONTENT_FOLDER.test(relative(this.root, folder).replaceAll(sep, '/'))) return true;
    for (let child = folder; child !== this.root && child !== dirname(child); child = dirname(child)) {
      const outer = sites.get(dirname(child));
      if (outer === undefined || this.cnfIn(outer.folder)) continue;
      if (outer.kind !== 'maven' || kind === 'pde' || ['src', 'target', 'build'].includes(basename(child))) return true;
    }
    return false;
  }

  private cnfIn(folder: string): string | undefined {
    if (!this.cnfs.has(folder)) this.cnfs.set(folder, cnfOf(folder));
    return this.cnfs.get(folder);
  }
}

/** Where Maven, Gradle and Eclipse keep a manifest that is a project's content or output. */
const CONTENT_FOLDER = /(^|\/)(src\/[^/]+\/resources|target|build\/(classes|resources|tmp)|bin|bin_test)(\/|$)/;

/** Folders that hold no projects, and can be huge. */
const NEVER_SEARCHED = /^(\..*|node_modules)$/;
const PARTS_OF_A_PROJECT = /^(src|target|build)$/;

/** Each folder at or below `root` that has a `bnd.bnd` or a `META-INF`. Links are followed only to a project. */
export function searchFolders(root: string): string[] {
  const found: string[] = [];
  const visit = (folder: string, isInBndWorkspace: boolean): void => {
    const children = readableChildren(folder);
    const has = (name: string): boolean => children.some((child) => child.name === name);
    if (has(BND_FILE) || has('META-INF')) found.push(folder);
    if (has(BND_FILE) && isInBndWorkspace) return;
    const isBndWorkspace = has('cnf') && cnfOf(folder) !== undefined;
    const isModule = has(BND_FILE) || has('pom.xml') || has('META-INF');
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
