import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { compareText, isFile } from '@nx-bnd/files';
import { parse } from './project-json';

interface PackageJson {
  readonly name?: string;
  readonly nx?: { readonly name?: string };
  readonly workspaces?: readonly string[] | { readonly packages?: readonly string[] };
}

/** Name → folder, for the projects that a `project.json` or an npm workspace gives Nx. `ours` are the folders that we name. */
async function namesTaken(
  root: string,
  files: readonly string[],
  ours: ReadonlyMap<string, string>,
): Promise<Map<string, string>> {
  const read = async (folder: string, name: string): Promise<PackageJson | undefined> => {
    const file = join(root, folder, name);
    return isFile(file) ? ((await parse(readFileSync(file, 'utf8'))) as PackageJson | undefined) : undefined;
  };
  const { workspaces = [], nx } = (await read('.', 'package.json')) ?? {};
  const patterns = Array.isArray(workspaces) ? workspaces : (Object(workspaces).packages ?? []);
  const isPackage = async (folder: string): Promise<boolean> => {
    if (folder === '.') return nx !== undefined;
    if (patterns.length === 0) return isFile(join(root, 'pnpm-workspace.yaml'));
    const { minimatch } = await import('minimatch');
    return patterns.some((pattern: string) => minimatch(folder, posix.join(String(pattern), '.').replace(/\/$/, '')));
  };
  const taken = new Map<string, string>();
  for (const folder of new Set(files.filter((it) => /(^|\/)(project|package)\.json$/.test(it)).map(posix.dirname))) {
    const project = await read(folder, 'project.json');
    if (project === undefined && !(await isPackage(folder))) continue;
    const own = await read(folder, 'package.json');
    const name = project?.name ?? own?.nx?.name ?? own?.name ?? (ours.has(folder) ? undefined : posix.basename(folder));
    if (name !== undefined) taken.set(name, folder);
  }
  return taken;
}

/**
 * Folder → name. Two projects of one name stop every Nx command, so where a name is wanted twice or is another
 * plugin's, the project is named by its path, and where that is taken too, `PATH-bundle`.
 */
export async function uniqueNames(
  root: string,
  files: readonly string[],
  wanted: ReadonlyMap<string, string>,
): Promise<Map<string, string>> {
  const taken = await namesTaken(root, files, wanted);
  const counts = new Map<string, number>();
  for (const name of wanted.values()) counts.set(name, (counts.get(name) ?? 0) + 1);
  const isRenamed = ([folder, name]: [string, string]): boolean => counts.get(name)! > 1 && folder !== '.';
  const names = new Map<string, string>();
  const inOrder = [...wanted].sort(
    (left, right) => Number(isRenamed(left)) - Number(isRenamed(right)) || compareText(left[0], right[0]),
  );
  for (const [folder, plain] of inOrder) {
    const path = folder === '.' ? plain : folder.replaceAll('/', '-');
    const isFree = (name: string): boolean => (taken.get(name) ?? folder) === folder;
    let name = [isRenamed([folder, plain]) ? path : plain, path].find(isFree) ?? `${path}-bundle`;
    for (let count = 2; !isFree(name); count++) name = `${path}-bundle-${count}`;
    taken.set(name, folder);
    names.set(folder, name);
  }
  return names;
}
