import { checkEntrySize, readEntryFile } from './file-reader';

export const STORED = 0;
export const DEFLATED = 8;

/** An entry's content as a ZIP stores it, compressed or not. */
export interface Packed {
  readonly method: typeof STORED | typeof DEFLATED;
  readonly crc: number;
  readonly size: number;
  readonly data: Uint8Array;
}

/** The content of one file, read on demand and not kept. It has no path: the map that holds it gives it one. */
export interface Entry {
  /** For messages: a file's path, `JAR!/path`, or what generated it. */
  readonly origin: string;
  /** The file on disk that holds it. */
  readonly file?: string;
  read(): Buffer;
}

/** Files by their paths, with forward slashes. Folders are implied. */
export type Entries = ReadonlyMap<string, Entry>;

export class FileEntry implements Entry {
  constructor(readonly file: string) {}

  get origin(): string {
    return this.file;
  }

  read(): Buffer {
    return readEntryFile(this.file);
  }
}

export function fileEntry(file: string): Entry {
  return new FileEntry(file);
}

export function bytesEntry(content: Buffer | string, origin: string): Entry {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  checkEntrySize(bytes.length, origin);
  return { origin, read: () => bytes };
}

export function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

/** The entries below `folder`, with that folder taken off their paths. */
export function entriesBelow(entries: Entries, folder: string): Map<string, Entry> {
  const prefix = folder.endsWith('/') ? folder : `${folder}/`;
  const below = new Map<string, Entry>();
  entries.forEach((entry, path) => path.startsWith(prefix) && below.set(path.slice(prefix.length), entry));
  return below;
}
