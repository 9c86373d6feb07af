import { existsSync, lstatSync, readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { isPlainPath } from '@nx-bnd/diagnostics';
import { ifPossible } from './if-possible';
import { remembered } from './memo';

/** The path with its links resolved, as far as it exists. */
export function resolveLinks(path: string): string {
  // One call is several times as fast as one for each name on the way.
  const real = isPlainPath(path) && existsSync(path) ? ifPossible(() => realpathSync.native(path)) : undefined;
  return real ?? new LinkResolver().resolve(path);
}

/** Resolves many paths, and asks the disk about each folder only once. */
export class LinkResolver {
  private readonly known = new Map<string, string>();
  private readonly absent = new Set<string>();

  resolve(path: string): string {
    return remembered(this.known, path, () => {
      const parent = dirname(path);
      if (parent === path) return path;
      const folder = this.resolve(parent);
      const plain = folder === parent && isPlainPath(path) ? path : join(folder, basename(path));
      // A loop of links ends here.
      this.known.set(path, plain);
      try {
        const stats = this.absent.has(folder) ? undefined : lstatSync(plain, { throwIfNoEntry: false });
        if (stats === undefined) this.absent.add(plain);
        if (stats?.isSymbolicLink()) return this.resolve(resolve(dirname(plain), readlinkSync(plain)));
        // Elsewhere a name may be spelt in several ways.
        return stats && process.platform !== 'linux' ? realpathSync.native(plain) : plain;
      } catch {
        return plain;
      }
    });
  }
}
