import { closeSync, fstatSync, openSync, readSync, type Stats } from 'node:fs';
import { diagnose, DiagnosticError, fail } from '@nx-bnd/diagnostics';
import { LIMITS } from './zip-format';

/** Reads file after file into one buffer, which spares an allocation and a `stat` for each. */
export class FileReader {
  private buffer = Buffer.allocUnsafeSlow(1 << 16);

  /** The bytes hold until the next read. `opened` sees the file's state before anything is read. */
  read(file: string, opened?: (stats: Stats) => void): Buffer {
    let descriptor: number | undefined;
    try {
      descriptor = openSync(file, 'r');
      const stats = opened && fstatSync(descriptor);
      if (stats) opened(stats);
      for (let length = 0; ;) {
        const count = readSync(descriptor, this.buffer, length, this.buffer.length - length, null);
        length += count;
        if (count === 0 || length === stats?.size) return this.buffer.subarray(0, length);
        if (length > LIMITS.entryBytes)
          fail('archive-limit', `${file} is over 1 GiB`, { file, help: 'leave it out of the bundle' });
        if (length === this.buffer.length)
          this.buffer = Buffer.concat([this.buffer], Math.min(length * 4, LIMITS.entryBytes + 1));
      }
    } catch (thrown) {
      throw new DiagnosticError(diagnose(thrown, file));
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }
}
