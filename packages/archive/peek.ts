import { FileEntry, type Entry } from './entry';
import { FileReader } from './file-reader';
import { ZipEntry } from './zip-entry';

/** Reads entry after entry without allocating. The bytes are valid only until anything else is read or packed. */
export function peeker(): (entry: Entry) => Buffer {
  const reader = new FileReader();
  return (entry) =>
    entry instanceof ZipEntry ? entry.peek() : entry instanceof FileEntry ? reader.read(entry.file) : entry.read();
}
