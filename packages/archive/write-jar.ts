import { fail } from '@nx-bnd/diagnostics';
import { beginFile } from '@nx-bnd/files';
import { MANIFEST_PATH } from '@nx-bnd/osgi';
import { folderOf, type Entries, type Entry } from './entry';
import { packEntry } from './pack';
import { isSafePath } from './read-zip';
import { DEFAULT_TIME, EMPTY, ZipWriter } from './zip-writer';

export interface JarOptions {
  /** The time of every entry, in milliseconds since 1970. */
  readonly time?: number;
  /** Leave the entries uncompressed. */
  readonly store?: boolean;
  /** Folders to list although no file lies in them. */
  readonly folders?: readonly string[];
}

const SIGNATURE_FILE = /^META-INF\/([^/]+\.(SF|RSA|DSA|EC)|SIG-[^/]+)$/;

/** `JarInputStream` sees the manifest and the signatures only at the start. */
function inJarOrder(entries: Entries): string[] {
  const first = entries.has(MANIFEST_PATH) ? [MANIFEST_PATH] : [];
  const signatures: string[] = [];
  const rest: string[] = [];
  entries.forEach((_, path) => {
    if (!path.startsWith('META-INF/')) rest.push(path);
    else if (path !== MANIFEST_PATH) (SIGNATURE_FILE.test(path) ? signatures : rest).push(path);
  });
  return first.concat(signatures.sort(), rest.sort());
}

/** Packs an entry and adds it. */
export type AddEntry = (writer: ZipWriter, path: string, entry: Entry) => void;

export function layOut(
  entries: Entries,
  options: JarOptions,
  emit: (block: Buffer) => void,
  addEntry?: AddEntry,
): void {
  const { time = DEFAULT_TIME, store = false, folders: empty = [] } = options;
  const writer = new ZipWriter(emit, time);
  const folders = new Set(['']);
  const addFolder = (folder: string): void => {
    if (folders.has(folder)) return;
    folders.add(folder);
    addFolder(folderOf(folder));
    writer.add(`${folder}/`, EMPTY);
  };
  let folder = '';
  inJarOrder(entries).forEach((path) => {
    const entry = entries.get(path)!;
    if (!isSafePath(path))
      fail('unsafe-path', `the path "${path}" for ${entry.origin} leads outside the JAR`, {
        help: 'use a relative path without ".."',
      });
    if (folderOf(path) !== folder) addFolder((folder = folderOf(path)));
    if (addEntry) addEntry(writer, path, entry);
    else writer.add(path, packEntry(entry, store));
  });
  empty.filter(isSafePath).sort().forEach(addFolder);
  writer.finish();
}

/** The same entries always give the same bytes. */
export function jarBytes(entries: Entries, options: JarOptions = {}): Buffer {
  const blocks: Buffer[] = [];
  layOut(entries, options, (block) => blocks.push(Buffer.from(block)));
  return Buffer.concat(blocks);
}

/** The file is afterwards old or new, never partial. */
export function writeBlocks(file: string, produce: (emit: (block: Buffer) => void) => void): void {
  const pending = beginFile(file);
  try {
    produce(pending.write);
    pending.commit();
  } finally {
    pending.discard();
  }
}

/** As `jarBytes`, into a file. */
export async function writeJar(file: string, entries: Entries, options: JarOptions = {}): Promise<void> {
  writeBlocks(file, (emit) => layOut(entries, options, emit));
}
