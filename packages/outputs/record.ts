import { createHash } from 'node:crypto';
import { closeSync, lstatSync, openSync, readFileSync, readSync, rmdirSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import {
  compareText,
  isFile,
  isInside,
  LinkResolver,
  remembered,
  removeFile,
  resolveLinks,
  writeAtomically,
} from '@nx-bnd/files';
import type { RecordedOutput } from './output';

const VERSION = 1;

let chunk: Buffer | undefined;

export function digestOfFile(file: string): string {
  chunk ??= Buffer.allocUnsafe(1 << 20);
  const hash = createHash('sha256');
  const descriptor = openSync(file, 'r');
  try {
    for (let size; (size = readSync(descriptor, chunk)) > 0;) hash.update(chunk.subarray(0, size));
  } finally {
    closeSync(descriptor);
  }
  return hash.digest('base64url').slice(0, 27);
}

/** Whether a file of its own is there, and no link or folder. */
export function isPlainFile(path: string): boolean {
  return isFile(path) && lstatSync(path).isFile();
}

/** Removes `folder` and its parents below `top` while they are empty. */
export function removeEmptyFolders(folder: string, top: string): void {
  try {
    for (let current = folder; current !== top && isInside(top, current); current = dirname(current))
      rmdirSync(current);
  } catch {
    // It holds something else.
  }
}

/**
 * The files that nx-bnd made for one output of one project, by their paths with links resolved, each with a digest.
 * On disk the paths start at the record, so it stays true in another checkout.
 */
export class OutputRecord {
  readonly files = new Map<string, string>();
  private readonly base: string;
  private saved?: string;

  constructor(private readonly output: RecordedOutput) {
    this.base = resolveLinks(dirname(output.record));
    if (isFile(output.record)) this.load();
    else for (const file of output.madeEarlier?.() ?? []) this.files.set(file, digestOfFile(file));
  }

  /** Whether the file is listed, and is still as nx-bnd made it. */
  vouchesFor(file: string): boolean {
    return this.files.has(file) && isPlainFile(file) && digestOfFile(file) === this.files.get(file);
  }

  /** Removes those of the files that it vouches for, and forgets them all. Returns those that it removed. */
  remove(files: readonly string[]): string[] {
    const links = new LinkResolver();
    // A folder on the way may since have become a link to a place that is not ours.
    const removed = files.filter((file) => links.resolve(dirname(file)) === dirname(file) && this.vouchesFor(file));
    for (const file of removed) removeFile(file);
    for (const file of files) this.files.delete(file);
    return removed;
  }

  save(): void {
    const ways = new Map<string, string>();
    const entries = [...this.files].map(([file, digest]) => {
      const folder = file.slice(0, file.lastIndexOf(sep) + 1);
      const way = remembered(ways, folder, () => relative(this.base, folder).replaceAll(sep, '/').replace(/.$/, '$&/'));
      return [way + file.slice(folder.length), digest];
    });
    entries.sort(([left], [right]) => compareText(left, right));
    const text = `${JSON.stringify({ version: VERSION, files: Object.fromEntries(entries) }, null, 1)}\n`;
    if (text !== this.saved) writeAtomically(this.output.record, (this.saved = text));
  }

  private load(): void {
    this.saved = readFileSync(this.output.record, 'utf8');
    try {
      const { version, files } = JSON.parse(this.saved) as { version: number; files: Record<string, string> };
      const folders = new Map<string, string>();
      for (const path in version === VERSION ? files : {}) {
        const way = path.slice(0, path.lastIndexOf('/') + 1);
        this.files.set(remembered(folders, way, () => join(this.base, way, sep)) + path.slice(way.length), files[path]);
      }
    } catch {
      // A damaged record vouches for nothing.
    }
  }
}

/** Writes down what release 0.1.0 made for this output. */
export function adopt(output: RecordedOutput): void {
  const record = new OutputRecord(output);
  if (record.files.size > 0) record.save();
}
