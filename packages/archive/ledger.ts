import { closeSync, openSync, read, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { statOf, writeAtomically } from '@nx-bnd/files';
import { kernel } from './kernel';
import { COLUMNS } from './pack-files';

/** Which files a JAR was packed from, and where in it their bytes lie. It only saves time: any doubt discards it. */
export interface Ledger {
  readonly table: Float64Array;
  readonly files: readonly string[];
  /** What the caller had learnt about each file. */
  readonly notes: unknown;
  /** The JAR, which is read on another thread meanwhile. Undefined if it turns out to have changed. */
  readonly data: Promise<Buffer | undefined>;
}

interface Contents {
  readonly maker: string;
  readonly jar: string;
  readonly files: readonly string[];
  readonly notes: unknown;
}

const HEADER_BYTES = 8;

function ledgerFile(jar: string): string {
  return join(dirname(jar), `.${basename(jar)}.ledger`);
}

function stampOf(file: string): string {
  const stats = statOf(file);
  return [stats?.ino, stats?.size, stats?.mtimeMs, stats?.ctimeMs].join(' ');
}

/** Another installation may pack or scan otherwise. */
function maker(store: boolean): string {
  return [stampOf(__filename), process.arch, store].join(' ');
}

function readInBackground(jar: string, size: number, stamp: string): Promise<Buffer | undefined> {
  const descriptor = openSync(jar, 'r');
  return new Promise((done) =>
    read(descriptor, Buffer.allocUnsafeSlow(size), 0, size, 0, (failure, count, bytes) => {
      closeSync(descriptor);
      done(!failure && count === size && stampOf(jar) === stamp ? bytes : undefined);
    }),
  );
}

export function readLedger(jar: string, store: boolean): Ledger | undefined {
  try {
    const size = statOf(jar)?.size;
    if (size === undefined || size >= 2 ** 31) return undefined;
    const bytes = readFileSync(ledgerFile(jar));
    if (bytes.readUInt32LE(0) !== kernel().crc32(bytes.subarray(4))) return undefined;
    const tableEnd = HEADER_BYTES + bytes.readUInt32LE(4);
    const contents = JSON.parse(bytes.toString('utf8', tableEnd)) as Contents;
    if (contents.maker !== maker(store) || contents.jar !== stampOf(jar)) return undefined;
    const table = new Float64Array(new Uint8Array(bytes.subarray(HEADER_BYTES, tableEnd)).buffer);
    if (table.length !== contents.files.length * COLUMNS) return undefined;
    return { table, files: contents.files, notes: contents.notes, data: readInBackground(jar, size, contents.jar) };
  } catch {
    return undefined;
  }
}

export function writeLedger(jar: string, store: boolean, { table, files, notes }: Omit<Ledger, 'data'>): void {
  const contents: Contents = { maker: maker(store), jar: stampOf(jar), files, notes };
  const bytes = Buffer.concat([
    Buffer.alloc(HEADER_BYTES),
    new Uint8Array(table.buffer, 0, table.byteLength),
    Buffer.from(JSON.stringify(contents)),
  ]);
  bytes.writeUInt32LE(table.byteLength, 4);
  bytes.writeUInt32LE(kernel().crc32(bytes.subarray(4)), 0);
  try {
    writeAtomically(ledgerFile(jar), bytes);
  } catch {
    // The JAR is written, and the next build can do without.
  }
}
