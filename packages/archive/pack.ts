import { crc32, deflateRawSync } from 'node:zlib';
import { DEFLATED, STORED, type Entry, type Packed } from './entry';
import { ZipEntry } from './zip-entry';

/** zlib keeps this much of its window for looking ahead. */
const LOOKAHEAD = 262;

/** On a small class, a longer search for matches costs a quarter more time and saves under 3% of the size. */
function levelFor(bytes: Buffer): number {
  const isClass = bytes[0] === 0xca && bytes[1] === 0xfe;
  return !isClass || bytes.length > 16 << 10 ? 6 : bytes.length > 8 << 10 ? 4 : 3;
}

export function packBytes(bytes: Buffer, store: boolean): Packed {
  const crc = crc32(bytes);
  const size = bytes.length;
  // Clearing zlib's full tables takes longer than compressing a class, so they are sized to the input.
  const windowBits = Math.min(15, 32 - Math.clz32(size + LOOKAHEAD));
  const level = levelFor(bytes);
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
