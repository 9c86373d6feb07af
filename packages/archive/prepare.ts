import { FileEntry, type Entries } from './entry';
import type { PreparedJar } from './prepared-jar';

/** With fewer files than this, keeping a ledger costs more time than it saves. */
const FEWEST_FILES = 400;

/** Starts to compress the files of a large JAR that is going to be written to `file`. */
export async function prepareJar(file: string, entries: Entries, store: boolean): Promise<PreparedJar | undefined> {
  const paths: string[] = [];
  entries.forEach((entry, path) => entry instanceof FileEntry && paths.push(path));
  if (paths.length < FEWEST_FILES) return undefined;
  return new (await import('./prepared-jar')).PreparedJar(file, paths.sort(), entries, store);
}
