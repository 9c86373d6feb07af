import { openArchive, type Archive } from '@nx-bnd/archive';
import { statOf, type SkipFilter } from '@nx-bnd/files';

/** Opens each JAR once for a batch. A JAR that was written since is opened anew, and a folder always is. */
export class ArchiveCache {
  private readonly opened = new Map<string, { readonly stamp: string; readonly archive: Archive }>();

  /** `skip` applies to folders only. */
  open(path: string, skip?: SkipFilter): Archive {
    const stats = statOf(path);
    if (!stats?.isFile()) return openArchive(path, skip);
    const stamp = `${stats.ino} ${stats.size} ${stats.mtimeMs}`;
    let known = this.opened.get(path);
    if (known?.stamp !== stamp) this.opened.set(path, (known = { stamp, archive: openArchive(path) }));
    return known.archive;
  }
}
