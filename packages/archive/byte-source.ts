import { closeSync, openSync, readSync } from 'node:fs';

/** Random access to the bytes of a ZIP. A read past the end comes back short. */
export interface ByteSource {
  readonly size: number;
  /** Set once all of it is in memory. */
  readonly whole?: Buffer;
  slice(start: number, length: number): Buffer;
}

export function bufferSource(whole: Buffer): ByteSource {
  return { size: whole.length, whole, slice: (start, length) => whole.subarray(start, start + length) };
}

/** A JAR is loaded whole once it has had one read for each this many bytes of its size. */
const BYTES_FOR_READ = 128 << 10;
/** This many reads suffice for the directory and the manifest, and never cause a whole load. */
const FEWEST_READS = 5;
const LARGEST_LOADED = 64 << 20;

/** Opens the file for each read, since most JARs are read only a few times. One that is read often is loaded whole. */
export class FileSource implements ByteSource {
  whole?: Buffer;
  private reads = 0;

  constructor(
    private readonly file: string,
    readonly size: number,
  ) {}

  slice(start: number, length: number): Buffer {
    if (++this.reads > Math.max(FEWEST_READS, this.size / BYTES_FOR_READ) && this.size <= LARGEST_LOADED)
      this.whole ??= this.read(0, this.size);
    return this.whole ? this.whole.subarray(start, start + length) : this.read(start, length);
  }

  private read(start: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, this.size - start)));
    if (bytes.length === 0) return bytes;
    const descriptor = openSync(this.file, 'r');
    try {
      return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, start));
    } finally {
      closeSync(descriptor);
    }
  }
}
