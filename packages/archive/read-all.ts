import { gunzip } from 'node:zlib';
import { DEFLATED, FileEntry, type Entry } from './entry';
import { FileReader } from './file-reader';
import { ZipEntry } from './zip-entry';

const BATCH_BYTES = 1 << 19;
const BATCHES_AHEAD = 4;
const GZIP_HEADER = Buffer.of(0x1f, 0x8b, DEFLATED, 0, 0, 0, 0, 0, 0, 0xff);
const GZIP_TRAILER_BYTES = 8;

/**
 * A call into zlib costs more than inflating a class. A gzip file may hold many streams (RFC 1952 §2.2), so a batch
 * dressed as one is inflated in a single call, on Node's thread pool. zlib checks each against its checksum
 * and size. Undefined if any of it is damaged.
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
  return new Promise((done) =>
    gunzip(input, { chunkSize: size + 64, maxOutputLength: size + 1 }, (_, output) => done(output?.length === size ? output : undefined)),
  );
}

function inBatches(entries: readonly ZipEntry[]): ZipEntry[][] {
  const batches: ZipEntry[][] = [];
  let room = 0;
  for (const entry of entries) {
    if (room <= 0) room = (batches.push([]), BATCH_BYTES);
    batches[batches.length - 1].push(entry);
    room -= entry.size;
  }
  return batches;
}

/** Reads many entries much faster than one by one, in no promised order. The bytes of a file hold only during `visit`. */
export async function readAll(entries: Iterable<Entry>, visit: (entry: Entry, bytes: Buffer) => void): Promise<void> {
  const reader = new FileReader();
  const deflated: ZipEntry[] = [];
  for (const entry of entries) {
    if (entry instanceof ZipEntry && entry.method === DEFLATED && entry.size < BATCH_BYTES) deflated.push(entry);
    else visit(entry, entry instanceof FileEntry ? reader.read(entry.file) : entry.read());
  }
  const batches = inBatches(deflated);
  const inflating = batches.slice(0, BATCHES_AHEAD).map(inflateBatch);
  for (const [index, batch] of batches.entries()) {
    const output = await inflating.shift();
    if (index + BATCHES_AHEAD < batches.length) inflating.push(inflateBatch(batches[index + BATCHES_AHEAD]));
    let at = 0;
    // Reading each alone names what is wrong.
    batch.forEach((entry) => visit(entry, output ? entry.accept(output.subarray(at, (at += entry.size))) : entry.read()));
  }
}
