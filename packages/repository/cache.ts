import { createHash } from 'node:crypto';
import { readFileSync, statSync, utimesSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DiagnosticError } from '@nx-bnd/diagnostics';
import { isFile, removeFile, removeTree, resolveInside, settledAt, statOf, writeAtomically } from '@nx-bnd/files';

/** A release that changes the layout takes a new folder, so that old and new can share a machine. */
const LAYOUT = 'v1';

export interface StoredFile {
  readonly path: string;
  readonly sha256: string;
}

/** What an address last gave. It has no `sha256` where that was a 404. */
export interface AddressRecord {
  readonly sha256?: string;
  readonly etag?: string;
  readonly lastModified?: string;
  /** Where a redirect led, without its query. */
  readonly movedTo?: string;
  /** When the server was last asked, in milliseconds since 1970. */
  readonly checked: number;
}

export function digestOf(content: Uint8Array | string, algorithm = 'sha256'): string {
  return createHash(algorithm).update(content).digest('hex');
}

export function isSha256(value: unknown): value is string {
  return typeof value === 'string' && /^[\da-f]{64}$/.test(value);
}

export function layoutFolder(cache: string): string {
  return join(cache, LAYOUT);
}

const USE_NOTED_EVERY_MS = 3600_000;

/** For `cache prune`. Of a download it is the folder's time that moves, since the file's own is in up-to-date checks. */
function noteUse(path: string): void {
  try {
    if (Date.now() - statSync(path).mtimeMs > USE_NOTED_EVERY_MS) utimesSync(path, new Date(), new Date());
  } catch {
    // A cache that is read-only still serves.
  }
}

interface Note {
  /** Changes whenever the file does. */
  readonly stamp: string;
  readonly answer: unknown;
}

const notes = new Map<string, Note>();

/**
 * Files lie under their SHA-256, and everything else is a small record that can be lost. All of it is written by
 * renaming, and a file before the record that names it, so processes need no locks and may be killed at any point.
 */
export class Cache {
  private readonly root: string;

  constructor(folder: string) {
    this.root = layoutFolder(folder);
  }

  /** The file, if it is there and sound. */
  find(sha256: string, name: string): StoredFile | undefined {
    const path = this.pathOf(sha256, name);
    const file = isFile(path) ? this.described(path) : undefined;
    if (file?.sha256 !== sha256) return undefined;
    noteUse(dirname(path));
    return file;
  }

  /** Any file, with its digest. */
  described(path: string): StoredFile {
    return { path, sha256: this.about(path, 'sha256', () => digestOf(readFileSync(path))) };
  }

  /**
   * What `read` finds in the file. Of a JAR that is noted, so that a build with nothing to do opens none.
   * One that changed in this tick of the clock could change again unseen, unless it `isOurs`.
   */
  about<T>(file: string, question: string, read: () => T, isOurs = false): T {
    const stats = /\.jar$/i.test(file) ? statOf(file) : undefined;
    if (stats === undefined) return read();
    const key = JSON.stringify([question, file]);
    const stamp = [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join();
    let note = notes.get(key);
    if (note?.stamp !== stamp) note = this.read('listings', key) as Note | undefined;
    if (note?.stamp !== stamp) {
      if (!isOurs && settledAt(stats) > Date.now()) return read();
      this.write('listings', key, (note = { stamp, answer: read() }));
    }
    notes.set(key, note);
    return note.answer as T;
  }

  store(bytes: Buffer, name: string): StoredFile {
    const sha256 = digestOf(bytes);
    const path = this.pathOf(sha256, name);
    if (!this.find(sha256, name)) writeAtomically(path, bytes);
    return { path, sha256: this.about(path, 'sha256', () => sha256, true) };
  }

  recordOf(url: URL): AddressRecord | undefined {
    const record = this.read('addresses', addressKey(url)) as AddressRecord | undefined;
    const isSound = typeof record?.checked === 'number' && (record.sha256 === undefined || isSha256(record.sha256));
    return isSound ? record : undefined;
  }

  remember(url: URL, record: AddressRecord): void {
    this.write('addresses', addressKey(url), record);
  }

  /** Removes what `url` gave, and tells whether there was anything. */
  forget(url: URL): boolean {
    const record = this.recordOf(url);
    removeFile(this.recordPath('addresses', addressKey(url)));
    if (record?.sha256) removeTree(join(this.root, 'files', record.sha256));
    return record !== undefined;
  }

  /** Undefined for a record that is missing or damaged. */
  read(kind: 'addresses' | 'listings', key: string): unknown {
    try {
      const path = this.recordPath(kind, key);
      if (kind === 'listings') noteUse(path);
      return JSON.parse(readFileSync(path, 'utf8'));
    } catch {
      return undefined;
    }
  }

  /** A record only saves work, so a cache that is read-only or full still serves what it has. */
  write(kind: 'addresses' | 'listings', key: string, record: unknown): void {
    try {
      writeAtomically(this.recordPath(kind, key), JSON.stringify(record));
    } catch (thrown) {
      if (!(thrown instanceof DiagnosticError)) throw thrown;
    }
  }

  private recordPath(kind: string, key: string): string {
    const digest = digestOf(key);
    return join(this.root, kind, digest.slice(0, 2), `${digest.slice(2)}.json`);
  }

  private pathOf(sha256: string, name: string): string {
    const harmless = name.replace(/[^\w.+@~-]|^\./g, '_').slice(-200) || 'file';
    return resolveInside(join(this.root, 'files', sha256), harmless);
  }
}

function addressKey({ origin, pathname, search }: URL): string {
  return origin + pathname + search;
}
