import { lstatSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isFile, statOf, writeAtomically } from '@nx-bnd/files';
import { readEntryFile, type FileReader } from './file-reader';
import { kernel } from './kernel';
import { COLUMN, setStamp } from './pack-files';
import { stampOf } from './previous-jar';

/** Which files a JAR was packed from, and where in it their bytes lie. It only saves time: any doubt discards it. */
export interface Ledger {
  readonly table: Float64Array;
  /** The paths in the JAR, in the order of the rows, with NUL between them. */
  readonly listing: string;
  /** What the caller had learnt about each file. */
  readonly metadata: unknown;
  /** The JAR's inode, size and times, as they were when it was written. */
  readonly stamp: string;
}

// After the signature come four numbers: the checksum of the parts, and the lengths of the first three parts.
// The parts are the table, the conditions under which the ledger is valid, the listing and the metadata.
// The signature's length keeps the table aligned for a Float64Array.
const SIGNATURE = Buffer.from('nx-bnd ledger 2\n');
const HEADER_BYTES = 16;

/** Where the ledger of a JAR lies, if it has one. */
export function ledgerFile(jar: string): string {
  return join(dirname(jar), `.${basename(jar)}.ledger`);
}

function isSigned(bytes: Buffer): boolean {
  return SIGNATURE.equals(bytes.subarray(0, SIGNATURE.length));
}

function passesChecksum(bytes: Buffer): boolean {
  return bytes.length > HEADER_BYTES && bytes.readUInt32LE(0) === kernel().crc32(bytes.subarray(HEADER_BYTES));
}

/** Whether nx-bnd wrote this file as a ledger, and so may replace or remove it. */
export function isLedger(file: string): boolean {
  try {
    if (!isFile(file)) return false;
    const bytes = readEntryFile(file);
    // Release 0.1.0 wrote no signature.
    return isSigned(bytes) || passesChecksum(bytes);
  } catch {
    return false;
  }
}

/** They include this file's own stamp, since another installation of nx-bnd may compress or scan differently. */
function conditions(jarStamp: string, store: boolean): string {
  return [jarStamp, stampOf(statOf(__filename)), process.arch, store].join(' ');
}

export function readLedger(jar: string, store: boolean): Ledger | undefined {
  try {
    const stats = statOf(jar);
    if (stats === undefined || !isFile(ledgerFile(jar))) return undefined;
    const whole = readEntryFile(ledgerFile(jar));
    const bytes = whole.subarray(SIGNATURE.length);
    if (!isSigned(whole) || !passesChecksum(bytes)) return undefined;
    let end = HEADER_BYTES;
    const [table, validFor, listing] = [4, 8, 12].map((at) => bytes.subarray(end, (end += bytes.readUInt32LE(at))));
    const stamp = stampOf(stats);
    if (validFor.toString() !== conditions(stamp, store)) return undefined;
    return {
      table: new Float64Array(table.buffer, table.byteOffset, table.length / Float64Array.BYTES_PER_ELEMENT),
      listing: listing.toString(),
      metadata: JSON.parse(bytes.toString('utf8', end)),
      stamp,
    };
  } catch {
    return undefined;
  }
}

/** `metadata` is JSON. Another's file of the ledger's name is left as it is. */
export function writeLedger(jar: string, store: boolean, table: Float64Array, listing: string, metadata: string): void {
  const texts = [conditions(stampOf(statOf(jar)), store), listing, metadata];
  const parts = [Buffer.from(table.buffer), ...texts.map((text) => Buffer.from(text))];
  const checksum = parts.reduce((previous, part) => kernel().crc32(part, previous), 0);
  const header = Buffer.alloc(HEADER_BYTES);
  [checksum, ...parts.slice(0, 3).map(({ length }) => length)].forEach((it, at) => header.writeUInt32LE(it, at * 4));
  try {
    const file = ledgerFile(jar);
    if (!lstatSync(file, { throwIfNoEntry: false }) || isLedger(file))
      writeAtomically(file, SIGNATURE, header, ...parts);
  } catch {
    // The JAR is written, and the next build can do without.
  }
}

/** Compares the stamp first and then the content, since a compiler also rewrites classes that come out the same. */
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
