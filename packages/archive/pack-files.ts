import { hash } from 'node:crypto';
import type { Stats } from 'node:fs';
import type { Packed } from './entry';
import { FileReader } from './file-reader';
import { packBytes } from './pack';

/** The numbers that describe one packed file, as columns of a table. They cross threads and builds in this form. */
export const COLUMN = {
  method: 0,
  crc: 1,
  size: 2,
  packedSize: 3,
  offset: 4,
  digestHigh: 5,
  digestLow: 6,
  inode: 7,
  modified: 8,
  changed: 9,
} as const;
export const COLUMNS = 10;

/** Files after compression: a row for each, and the bytes that the rows point into. */
export interface PackedFiles {
  readonly table: Float64Array;
  readonly data: Uint8Array;
}

/** 96 bits of SHA-256, as two exact numbers. */
export function digestOf(bytes: Buffer): [high: number, low: number] {
  const digest = hash('sha256', bytes);
  return [parseInt(digest.slice(0, 12), 16), parseInt(digest.slice(12, 24), 16)];
}

/** A file that changed within one tick of its file system's clock may change again unseen, so its stamp is void. */
export function setStamp(table: Float64Array, row: number, { ino, mtimeMs, ctimeMs }: Stats, now: number): void {
  const tick = ctimeMs % 1000 === 0 ? 2000 : 50;
  table[row + COLUMN.inode] = ino;
  table[row + COLUMN.modified] = mtimeMs;
  table[row + COLUMN.changed] = now - ctimeMs > tick ? ctimeMs : NaN;
}

export function hasStamp(table: Float64Array, row: number, { ino, mtimeMs, ctimeMs, size }: Stats): boolean {
  return (
    table[row + COLUMN.changed] === ctimeMs &&
    table[row + COLUMN.modified] === mtimeMs &&
    table[row + COLUMN.size] === size &&
    table[row + COLUMN.inode] === ino
  );
}

export function packedAt({ table, data }: PackedFiles, row: number): Packed {
  const offset = table[row + COLUMN.offset];
  return {
    method: table[row + COLUMN.method] as Packed['method'],
    crc: table[row + COLUMN.crc],
    size: table[row + COLUMN.size],
    data: data.subarray(offset, offset + table[row + COLUMN.packedSize]),
  };
}

let reader: FileReader | undefined;

export function packFiles(files: readonly string[], store: boolean): PackedFiles {
  const table = new Float64Array(files.length * COLUMNS);
  const now = Date.now();
  let length = 0;
  const parts = files.map((file, index) => {
    const row = index * COLUMNS;
    const bytes = (reader ??= new FileReader()).read(file, (stats) => setStamp(table, row, stats, now));
    const { method, crc, size, data } = packBytes(bytes, store);
    table.set([method, crc, size, data.length, length, ...digestOf(bytes)], row);
    length += data.length;
    return data === bytes ? Buffer.from(bytes) : data;
  });
  const data = new Uint8Array(length);
  parts.forEach((part, index) => data.set(part, table[index * COLUMNS + COLUMN.offset]));
  return { table, data };
}

export const FILES_IN_SHARE = 32;

/** What the threads that pack one list of files have in common. */
export interface PackingOrder {
  readonly files: readonly string[];
  readonly store: boolean;
  /** In shared memory: the number of shares that have been claimed. */
  readonly claimed: Int32Array;
}

export function packShare({ files, store }: PackingOrder, share: number): PackedFiles {
  return packFiles(files.slice(share * FILES_IN_SHARE, (share + 1) * FILES_IN_SHARE), store);
}

/** The next share that no thread has taken. */
export function claimShare({ files, claimed }: PackingOrder): number | undefined {
  const share = Atomics.add(claimed, 0, 1);
  return share * FILES_IN_SHARE < files.length ? share : undefined;
}
