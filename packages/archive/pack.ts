import { crc32, deflateRawSync } from 'node:zlib';
import { DEFLATED, STORED, type Entry, type Packed } from './entry';
import { ZipEntry } from './zip-entry';

export function packBytes(bytes: Buffer, store: boolean): Packed {
  const stored: Packed = { method: STORED, crc: crc32(bytes), size: bytes.length, data: bytes };
  if (store || bytes.length === 0) return stored;
  const data = deflateRawSync(bytes, { chunkSize: bytes.length + 64 });
  return data.length < bytes.length ? { ...stored, method: DEFLATED, data } : stored;
}

/** Compressed bytes go from JAR to JAR as they are. */
export function packEntry(entry: Entry, store: boolean): Packed {
  return entry instanceof ZipEntry && entry.method === (store ? STORED : DEFLATED)
    ? entry.packed()
    : packBytes(entry.read(), store);
}
