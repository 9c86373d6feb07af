import { closeSync, openSync, readSync } from 'node:fs';

/** Random access to the bytes of a ZIP. A read past the end comes back short. */
export interface ByteSource {
  readonly size: number;
  slice(start: number, length: number): Buffer;
}

export function bufferSource(bytes: Buffer): ByteSource {
  return { size: bytes.length, slice: (start, length) => bytes.subarray(start, start + length) };
}

const READS_BEFORE_LOADING = 64;
const LARGEST_LOADED = 64 << 20;

/** Holds no descriptor. Most class path JARs give only their directory and manifest; a busy one is loaded whole. */
export function fileSource(file: string, size: number): ByteSource {
  let reads = 0;
  let whole: Buffer | undefined;
  const read = (start: number, length: number): Buffer => {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, size - start)));
    if (bytes.length === 0) return bytes;
    const descriptor = openSync(file, 'r');
    try {
      return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, start));
    } finally {
      closeSync(descriptor);
    }
  };
  return {
    size,
    slice(start, length) {
      if (++reads === READS_BEFORE_LOADING && size <= LARGEST_LOADED) whole = read(0, size);
      return whole ? whole.subarray(start, start + length) : read(start, length);
    },
  };
}
