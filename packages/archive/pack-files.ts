import type { Stats } from 'node:fs';
import type { Packed } from './entry';
import type { FileReader } from './file-reader';
import { kernel } from './kernel';
import { packBytes } from './pack';

/** The numbers that describe one packed file, as columns of a table. They cross threads and builds in this form. */
export const COLUMN = {
  method: 0,
  crc: 1,
  size: 2,
  packedSize: 3,
  /** In a batch, where the file's data starts. In a ledger, where its record starts in the JAR's central directory. */
  offset: 4,
  digest: 5,
  inode: 6,
  modified: 7,
  changed: 8,
} as const;
export const COLUMNS = 9;

/** Files after compression: a row for each, and the bytes that the rows point into. */
export interface PackedFiles {
  readonly table: Float64Array;
  readonly data: Uint8Array;
}

/** A file that changed within one tick of its file system's clock may change again unseen, so its stamp is void. */
export function setStamp(table: Float64Array, row: number, { ino, mtimeMs, ctimeMs }: Stats, now: number): void {
  const tick = ctimeMs % 1000 === 0 ? 2000 : 50;
  table[row + COLUMN.inode] = ino;
  table[row + COLUMN.modified] = mtimeMs;
  table[row + COLUMN.changed] = now - ctimeMs > tick ? ctimeMs : NaN;
}

export function packedAt({ table, data }: PackedFiles, row: number): Packed {
  return {
    method: table[row + COLUMN.method] as Packed['method'],
    crc: table[row + COLUMN.crc],
    size: table[row + COLUMN.size],
    data: new Uint8Array(data.buffer, data.byteOffset + table[row + COLUMN.offset], table[row + COLUMN.packedSize]),
  };
}

export const FILES_IN_BATCH = 32;
const CLAIM_BYTES = 8;

/** V8 copies shared memory byte by byte, unless it starts at a whole word. */
function padded(length: number): number {
  return Math.ceil(length / 8) * 8;
}

/** Files as they were read, in shared memory. The first word of `memory` is set by the thread that packs them. */
export interface FileBatch {
  readonly table: Float64Array;
  readonly memory: SharedArrayBuffer;
}

/** `visit` sees each file's bytes, which are valid only during the call. */
export function readBatch(
  files: readonly string[],
  reader: FileReader,
  visit: (index: number, bytes: Buffer) => void,
): FileBatch {
  const table = new Float64Array(files.length * COLUMNS);
  const now = Date.now();
  let length = 0;
  files.forEach((file, index) => {
    const row = index * COLUMNS;
    const bytes = reader.read(file, length, (stats) => setStamp(table, row, stats, now));
    table[row + COLUMN.size] = bytes.length;
    length += padded(bytes.length);
    visit(index, bytes);
  });
  const memory = new SharedArrayBuffer(CLAIM_BYTES + length);
  Buffer.from(memory, CLAIM_BYTES).set(reader.buffer.subarray(0, length));
  return { table, memory };
}

/** Takes the batch for this thread. False if another thread has taken it already. */
export function claim({ memory }: FileBatch): boolean {
  return Atomics.exchange(new Int32Array(memory, 0, 1), 0, 1) === 0;
}

export function packBatch({ table, memory }: FileBatch, store: boolean): PackedFiles {
  const packed = Buffer.allocUnsafeSlow(memory.byteLength);
  let start = CLAIM_BYTES;
  let length = 0;
  for (let row = 0; row < table.length; row += COLUMNS) {
    const bytes = new Uint8Array(memory, start, table[row + COLUMN.size]);
    const { method, crc, data } = packBytes(bytes, store);
    packed.set(data, length);
    table[row + COLUMN.method] = method;
    table[row + COLUMN.crc] = crc;
    table[row + COLUMN.packedSize] = data.length;
    table[row + COLUMN.offset] = length;
    table[row + COLUMN.digest] = kernel().digest(bytes);
    start += padded(bytes.length);
    length += data.length;
  }
  return { table, data: new Uint8Array(packed.subarray(0, length)) };
}
