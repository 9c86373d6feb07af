import { statSync } from 'node:fs';
import { basename, sep } from 'node:path';
import { diagnose, DiagnosticError } from '@nx-bnd/diagnostics';
import { listFiles, remembered, type SkipFilter } from '@nx-bnd/files';
import { MANIFEST_PATH, parseManifest, type Manifest } from '@nx-bnd/osgi';
import { bufferSource, FileSource } from './byte-source';
import { fileEntry, folderOf, type Entries, type Entry } from './entry';
import { readZip } from './read-zip';
import { tooLarge } from './zip-entry';
import { LIMITS } from './zip-format';

/** A JAR or a folder as one lazy set of entries. */
export class Archive {
  private parsedManifest?: { readonly value: Manifest | undefined };
  private pathsByFolder?: Map<string, string[]>;

  constructor(
    /** Its absolute path, or `outer.jar!/inner.jar`. */
    readonly origin: string,
    readonly entries: Entries,
    readonly isFolder: boolean,
  ) {}

  /** The file name without `.jar`. */
  get name(): string {
    return basename(this.origin).replace(/\.jar$/, '');
  }

  get manifest(): Manifest | undefined {
    if (this.parsedManifest === undefined) {
      const entry = this.entries.get(MANIFEST_PATH);
      this.parsedManifest = { value: entry && parseManifest(entry.read(), entry.origin) };
    }
    return this.parsedManifest.value;
  }

  /** The paths in each folder that holds files. The root is the empty string. */
  get folders(): ReadonlyMap<string, readonly string[]> {
    return (this.pathsByFolder ??= groupByFolder(this.entries));
  }
}

export function groupByFolder(files: ReadonlyMap<string, unknown>): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  let folder = '';
  let group: string[] | undefined;
  files.forEach((_, path) => {
    if (group === undefined || folderOf(path) !== folder)
      group = remembered(groups, (folder = folderOf(path)), () => []);
    group.push(path);
  });
  return groups;
}

/** Opens a JAR, a ZIP, a JMOD or a folder. `skip` applies to folders only. */
export function openArchive(path: string, skip?: SkipFilter): Archive {
  try {
    const stats = statSync(path);
    if (!stats.isDirectory())
      return new Archive(path, readZip({ source: new FileSource(path, stats.size), origin: path, file: path }), false);
    const entries = new Map<string, Entry>();
    for (const name of listFiles(path, skip)) entries.set(name, fileEntry(path + sep + name));
    return new Archive(path, entries, true);
  } catch (thrown) {
    throw new DiagnosticError(diagnose(thrown, (thrown as NodeJS.ErrnoException).path ?? path));
  }
}

/** Opens an entry that is itself an archive. */
export function openNestedArchive(entry: Entry): Archive {
  const zip = { source: bufferSource(entry.read()), origin: entry.origin, file: entry.file };
  if (zip.origin.split('!/').length > LIMITS.nesting) tooLarge(zip, `archives nest deeper than ${LIMITS.nesting}`);
  return new Archive(zip.origin, readZip(zip), false);
}
