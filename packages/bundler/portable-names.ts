import { basename, sep } from 'node:path';
import type { Entry } from '@nx-bnd/archive';
import { error, type Report } from '@nx-bnd/diagnostics';

// Windows and macOS take names that differ in case for one, and macOS also those that differ in Unicode form.

const BEYOND_ASCII = /\P{ASCII}/u;

const folded = (path: string): string => (BEYOND_ASCII.test(path) ? path.normalize('NFC') : path).toLowerCase();

/** A file of its own, and no entry of a JAR, whose name is the same on every machine. */
const diskFileOf = ({ file, origin }: Entry): string | undefined => (file === origin ? file : undefined);

/** Pairs of files or folders that one checkout on Windows or macOS could not both hold. */
function twinsAmong(entries: ReadonlyMap<string, Entry>): [string, string][] {
  const spellings = new Map<string, string>();
  const twins = new Map<string, [string, string]>();
  entries.forEach((entry) => {
    for (let path = diskFileOf(entry); path; path = path.slice(0, Math.max(0, path.lastIndexOf(sep)))) {
      const key = folded(path);
      const known = spellings.get(key);
      if (known === path) break;
      if (known === undefined) spellings.set(key, path);
      else twins.set(path, [known, path]);
    }
  });
  // Twin folders make twins of their namesakes.
  return [...twins.values()].filter(([, path]) => !twins.has(path.slice(0, path.lastIndexOf(sep))));
}

/**
 * Makes the names of files from the disk the same on every machine. Accents are composed (NFC), as git and Java do on
 * macOS, where other programs write them apart. Names that only Linux can tell apart are an error.
 */
export function makeNamesPortable(entries: Map<string, Entry>, report: Report): void {
  // Elsewhere, two spellings lead to one file.
  for (const [first, second] of process.platform === 'linux' ? twinsAmong(entries) : []) {
    const what = first.normalize('NFC') === second.normalize('NFC') ? 'Unicode form' : 'letter case';
    report(
      error(
        'file-name-twins',
        `${basename(first)} and ${basename(second)} differ only in ${what}, so Windows or macOS would build another JAR`,
        {
          file: second,
          help: 'rename one of them; if only Linux builds this, add `-fixupmessages: file-name-twins;is:=warning`',
        },
      ),
    );
  }
  for (const path of [...entries.keys()].filter((it) => BEYOND_ASCII.test(it))) {
    const [entry, composed] = [entries.get(path)!, path.normalize('NFC')];
    // A class's file has the name that its source gave it, unless macOS's old file system changed that.
    const isNamedByCode = path.endsWith('.class') && process.platform !== 'darwin';
    if (composed === path || isNamedByCode || !diskFileOf(entry) || entries.has(composed)) continue;
    entries.delete(path);
    entries.set(composed, entry);
  }
}
