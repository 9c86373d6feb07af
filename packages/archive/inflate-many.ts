import { DEFLATED, type Entry } from './entry';
import { ZipEntry } from './zip-entry';

const BATCH_BYTES = 1 << 20;
const BATCHES_AHEAD = 2;
const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, DEFLATED, 0, 0, 0, 0, 0, 0, 0xff);
const GZIP_TRAILER_BYTES = 8;

/**
 * A gzip file may hold many streams (RFC 1952 §2.2), so a batch with gzip headers is inflated in a single call, on Node's
 * thread pool. zlib checks each against its checksum and size. Undefined if any of it is damaged.
 */
function inflateBatch(batch: readonly ZipEntry[]): Promise<Buffer | undefined> {
  const streams = batch.map((entry) => entry.raw());
  const input = Buffer.allocUnsafe(
    streams.reduce((sum, { length }) => sum + GZIP_HEADER.length + length + GZIP_TRAILER_BYTES, 0),
  );
  let [at, size] = [0, 0];
  batch.forEach((entry, index) => {
    input.set(GZIP_HEADER, at);
    input.set(streams[index], (at += GZIP_HEADER.length));
    at = input.writeUInt32LE(entry.size, input.writeUInt32LE(entry.crc, at + streams[index].length));
    size += entry.size;
  });
  const { gunzip } = process.getBuiltinModule('node:zlib');
  return new Promise((done) =>
    gunzip(input, { chunkSize: size + 64, maxOutputLength: size + 1 }, (_, output) =>
      done(output?.length === size ? output : undefined),
    ),
  );
}

function inBatches(entries: readonly Entry[]): ZipEntry[][] {
  const batches: ZipEntry[][] = [];
  let room = 0;
  entries.forEach((entry) => {
    if (!(entry instanceof ZipEntry) || entry.method !== DEFLATED || entry.size >= BATCH_BYTES) return;
    if (room <= 0) room = (batches.push([]), BATCH_BYTES);
    batches[batches.length - 1].push(entry);
    room -= entry.size;
  });
  return batches;
}

/** Inflates on another core while `visit` works. It passes over what is not in a JAR, is large, or is damaged. */
export async function inflateMany(
  entries: readonly Entry[],
  visit: (entry: Entry, bytes: Buffer) => void,
): Promise<void> {
  const batches = inBatches(entries);
  const inflating = batches.slice(0, BATCHES_AHEAD).map(inflateBatch);
  for (const [index, batch] of batches.entries()) {
    const output = await inflating.shift();
    if (index + BATCHES_AHEAD < batches.length) inflating.push(inflateBatch(batches[index + BATCHES_AHEAD]));
    let at = 0;
    if (output) batch.forEach((entry) => visit(entry, entry.accept(output.subarray(at, (at += entry.size)))));
  }
}
