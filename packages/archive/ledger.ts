import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { statOf, writeAtomically } from '@nx-bnd/files';
import type { FileReader } from './file-reader';
import { kernel } from './kernel';
import { COLUMN, setStamp } from './pack-files';
import { stampOf } from './written-zip';

/** Which files a JAR was packed from, and where in it their bytes lie. It only saves time: any doubt discards it. */
export interface Ledger {
  readonly table: Float64Array;
  /** The paths in the JAR, in the order of the rows, with NUL between them. */
  readonly listing: string;
  /** What the caller had learnt about each file. */
  readonly notes: unknown;
  /** Of the JAR, as it was written. */
  readonly stamp: string;
}

// The file has four numbers: the checksum of what follows them, and the lengths of the first three of its parts.
// The parts are the table, what it holds for, the listing and the notes.
const HEADER_BYTES = 16;

/** Where the ledger of a JAR lies, if it has one. */
export function ledgerFile(jar: string): string {
  return join(dirname(jar), `.${basename(jar)}.ledger`);
}

/** Another installation may pack or scan otherwise. */
function conditions(jarStamp: string, store: boolean): string {
  return [jarStamp, stampOf(statOf(__filename)), process.arch, store].join(' ');
}

export function readLedger(jar: string, store: boolean): Ledger | undefined {
  try {
    const stats = statOf(jar);
    if (stats === undefined) return undefined;
    const bytes = readFileSync(ledgerFile(jar));
    if (bytes.readUInt32LE(0) !== kernel().crc32(bytes.subarray(HEADER_BYTES))) return undefined;
    let end = HEADER_BYTES;
    const [table, heldFor, listing] = [4, 8, 12].map((at) => bytes.subarray(end, (end += bytes.readUInt32LE(at))));
    const stamp = stampOf(stats);
    if (heldFor.toString() !== conditions(stamp, store)) return undefined;
    return {
      table: new Float64Array(table.buffer, table.byteOffset, table.length / Float64Array.BYTES_PER_ELEMENT),
      listing: listing.toString(),
      notes: JSON.parse(bytes.toString('utf8', end)),
      stamp,
    };
  } catch {
    return undefined;
  }
}

/** `notes` is JSON. */
export function writeLedger(jar: string, store: boolean, table: Float64Array, listing: string, notes: string): void {
  const texts = [conditions(stampOf(statOf(jar)), store), listing, notes];
  const parts = [Buffer.from(table.buffer), ...texts.map((text) => Buffer.from(text))];
  const checksum = parts.reduce((previous, part) => kernel().crc32(part, previous), 0);
  const header = Buffer.alloc(HEADER_BYTES);
  [checksum, ...parts.slice(0, 3).map(({ length }) => length)].forEach((it, at) => header.writeUInt32LE(it, at * 4));
  try {
    writeAtomically(ledgerFile(jar), header, ...parts);
  } catch {
    // The JAR is written, and the next build can do without.
  }
}

/** By its stamp, or else by its content, since a compiler rewrites the classes that it leaves alone. */
export function isUnchanged(file: string, table: Float64Array, row: number, reader: FileReader, now: number): boolean {
  const stats = statOf(file);
  if (stats?.size !== table[row + COLUMN.size]) return false;
  const { ino, mtimeMs, ctimeMs } = stats;
  if (
    table[row + COLUMN.changed] === ctimeMs &&
    table[row + COLUMN.modified] === mtimeMs &&
    table[row + COLUMN.inode] === ino
  )
    return true;
  setStamp(table, row, stats, now);
  const bytes = reader.read(file);
  return table[row + COLUMN.digest] === kernel().digest(bytes) && table[row + COLUMN.crc] === kernel().crc32(bytes);
}
