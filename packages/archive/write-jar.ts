import { fail } from '@nx-bnd/diagnostics';
import { beginFile } from '@nx-bnd/files';
import { MANIFEST_PATH } from '@nx-bnd/osgi';
import { folderOf, type Entries, type Entry, type Packed } from './entry';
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
  const paths = [...entries.keys()].filter((path) => path !== MANIFEST_PATH).sort();
  const signatures = paths.filter((path) => SIGNATURE_FILE.test(path));
  const rest = signatures.length === 0 ? paths : paths.filter((path) => !SIGNATURE_FILE.test(path));
  return [...(entries.has(MANIFEST_PATH) ? [MANIFEST_PATH] : []), ...signatures, ...rest];
}

/** Packs an entry and passes it to `add`, which returns where its data went. */
type Place = (entry: Entry, add: (packed: Packed) => number) => void;

function layOut(entries: Entries, options: JarOptions, emit: (block: Buffer) => void, place?: Place): void {
  const { time = DEFAULT_TIME, store = false, folders: empty = [] } = options;
  const writer = new ZipWriter(emit, time);
  const folders = new Set(['']);
  const addFolder = (folder: string): void => {
    if (folders.has(folder)) return;
    folders.add(folder);
    addFolder(folderOf(folder));
    writer.add(`${folder}/`, EMPTY);
  };
  for (const path of inJarOrder(entries)) {
    const entry = entries.get(path)!;
    if (!isSafePath(path))
      fail('unsafe-path', `the path "${path}" for ${entry.origin} leads outside the JAR`, {
        help: 'use a relative path without ".."',
      });
    addFolder(folderOf(path));
    if (place) place(entry, (packed) => writer.add(path, packed));
    else writer.add(path, packEntry(entry, store));
  }
  for (const folder of empty.filter(isSafePath).sort()) addFolder(folder);
  writer.finish();
}

/** The same entries always give the same bytes. */
export function jarBytes(entries: Entries, options: JarOptions = {}): Buffer {
  const blocks: Buffer[] = [];
  layOut(entries, options, (block) => blocks.push(Buffer.from(block)));
  return Buffer.concat(blocks);
}

export function writeJarWith(file: string, entries: Entries, options: JarOptions, place?: Place): void {
  const pending = beginFile(file);
  try {
    layOut(entries, options, pending.write, place);
    pending.commit();
  } finally {
    pending.discard();
  }
}

/** As `jarBytes`, into a file that is afterwards old or new, never partial. */
export async function writeJar(file: string, entries: Entries, options: JarOptions = {}): Promise<void> {
  writeJarWith(file, entries, options);
}
