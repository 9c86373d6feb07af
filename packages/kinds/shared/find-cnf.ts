import { dirname, join, resolve } from 'node:path';
import { isFile, readText, remembered } from '@nx-bnd/files';
import { resolvePath } from '@nx-bnd/instructions';

export const BND_FILE = 'bnd.bnd';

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

/** Finds the bnd workspaces below a root, and asks the disk about each folder only once. */
export class CnfFinder {
  private readonly cnfs = new Map<string, string | undefined>();

  constructor(readonly root: string) {}

  cnfIn(folder: string): string | undefined {
    return remembered(this.cnfs, folder, () => cnfOf(folder));
  }

  /** The `cnf` of the innermost bnd workspace that holds `folder`. */
  cnfAround(folder: string): string | undefined {
    for (const parent of upwardsFrom(folder)) {
      const cnf = this.cnfIn(parent);
      if (cnf || parent === this.root) return cnf;
    }
    return undefined;
  }

  /** The `cnf` that a project in `folder` inherits from. */
  cnfAbove(folder: string): string | undefined {
    return this.cnfIn(dirname(folder)) ?? (folder === this.root ? undefined : this.cnfAround(dirname(folder)));
  }
}
