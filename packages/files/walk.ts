import { readdirSync, realpathSync, statSync, type Dirent, type Stats } from 'node:fs';
import { sep } from 'node:path';
import { isTemporaryName } from './write';

/** Undefined for a path that leads nowhere, such as a dangling or looping link. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (thrown) {
    if ((thrown as NodeJS.ErrnoException).code === 'EACCES') throw thrown;
    return undefined;
  }
}

/** File times lag the clock by up to a tick of the kernel. Some file systems keep only even seconds. From this time on, a change shows. */
export function settledAt({ ctimeMs }: Stats): number {
  return ctimeMs + (ctimeMs % 1000 === 0 ? 2000 : 20);
}

export function isFile(path: string): boolean {
  return statOf(path)?.isFile() ?? false;
}

export function isFolder(path: string): boolean {
  return statOf(path)?.isDirectory() ?? false;
}

/** Decides by the name and the relative path. A folder that is skipped is not entered. */
export type SkipFilter = (name: string, path: string, isFolder: boolean) => boolean;

/**
 * The files below `root`, as sorted relative paths with forward slashes.
 * Symbolic links are followed, except those that lead back to a folder on the way.
 */
export function listFiles(root: string, skip?: SkipFilter): string[] {
  const files: string[] = [];
  const visit = (real: string, prefix: string, ancestors: readonly string[]): void => {
    for (const child of readdirSync(real, { withFileTypes: true })) {
      const path = prefix + child.name;
      const isLink = child.isSymbolicLink();
      const kind: Dirent | Stats | undefined = isLink ? statOf(real + sep + child.name) : child;
      if (kind === undefined || skip?.(child.name, path, kind.isDirectory())) continue;
      if (kind.isFile()) {
        if (!isTemporaryName(child.name)) files.push(path);
      } else if (kind.isDirectory()) {
        const folder = isLink ? realpathSync.native(real + sep + child.name) : real + sep + child.name;
        if (!ancestors.includes(folder)) visit(folder, `${path}/`, [...ancestors, folder]);
      }
    }
  };
  const real = realpathSync.native(root);
  visit(real, '', [real]);
  return files.sort();
}
