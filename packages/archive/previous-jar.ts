import { closeSync, fstatSync, openSync, readSync, type Stats } from 'node:fs';
import type { Source } from './blocks';
import { END_RECORD } from './zip-format';

export function stampOf(stats: Stats | undefined): string {
  return [stats?.ino, stats?.size, stats?.mtimeMs, stats?.ctimeMs].join(' ');
}

/** The previous JAR is not the one that the ledger describes, so nothing that was copied from it can be trusted. */
export class JarChanged extends Error {}

/** A file that a `ZipWriter` wrote, for another to copy entries from. */
export class PreviousJar implements Source {
  readonly directory: Buffer;
  readonly records: DataView;

  private constructor(
    private readonly descriptor: number,
    private readonly stamp: string,
  ) {
    const end = Buffer.alloc(END_RECORD.size);
    const { size } = fstatSync(descriptor);
    this.copy(end, 0, size - end.length, size);
    this.check();
    this.directory = Buffer.allocUnsafeSlow(end.readUInt32LE(12));
    this.copy(this.directory, 0, end.readUInt32LE(16), end.readUInt32LE(16) + this.directory.length);
    this.records = new DataView(this.directory.buffer);
    this.check();
  }

  /** Throws `JarChanged` unless the file has this stamp all the while. */
  static whileUnchanged(file: string, stamp: string, work: (zip: PreviousJar) => void): void {
    let descriptor: number;
    try {
      descriptor = openSync(file, 'r');
    } catch {
      throw new JarChanged();
    }
    try {
      const zip = new PreviousJar(descriptor, stamp);
      work(zip);
      zip.check();
    } finally {
      closeSync(descriptor);
    }
  }

  copy(target: Buffer, at: number, start: number, end: number): void {
    if (start < 0 || readSync(this.descriptor, target, at, end - start, start) !== end - start) throw new JarChanged();
  }

  private check(): void {
    if (stampOf(fstatSync(this.descriptor)) !== this.stamp) throw new JarChanged();
  }
}
