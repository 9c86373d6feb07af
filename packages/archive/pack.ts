import { crc32, deflateRawSync } from 'node:zlib';
import { DEFLATED, STORED, type Entry, type Packed } from './entry';
import { ZipEntry } from './zip-entry';

/** zlib keeps this much of its window for looking ahead. */
const LOOKAHEAD = 262;

const SMALL_FILE = 16 << 10;

export function packBytes(bytes: Buffer, store: boolean): Packed {
  const crc = crc32(bytes);
  const size = bytes.length;
  // Clearing zlib's full tables takes longer than compressing a class, so they are sized to the input.
  const windowBits = Math.min(15, 32 - Math.clz32(size + LOOKAHEAD));
  // On a class, a longer search for matches costs an eighth more time and saves under 2% of the size.
  const level = size <= SMALL_FILE ? 4 : 6;
  const data =
    store || size === 0
      ? bytes
      : deflateRawSync(bytes, { level, windowBits, memLevel: windowBits - 7, chunkSize: size + 64 });
  return data.length < size ? { method: DEFLATED, crc, size, data } : { method: STORED, crc, size, data: bytes };
}

/** Compressed bytes go from JAR to JAR as they are. */
export function packEntry(entry: Entry, store: boolean): Packed {
  return entry instanceof ZipEntry && entry.method === (store ? STORED : DEFLATED)
    ? entry.packed()
    : packBytes(entry.read(), store);
}
