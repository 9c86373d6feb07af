import { FileEntry, type Entries } from './entry';
import type { PreparedJar } from './prepared-jar';

/** Below this, a ledger does not pay for itself. */
const FEWEST_FILES = 400;

/** Starts to compress the files of a large JAR that is going to be written to `file`. */
export async function prepareJar(file: string, entries: Entries, store: boolean): Promise<PreparedJar | undefined> {
  let files = 0;
  entries.forEach((entry) => entry instanceof FileEntry && files++);
  return files < FEWEST_FILES ? undefined : new (await import('./prepared-jar')).PreparedJar(file, entries, store);
}
