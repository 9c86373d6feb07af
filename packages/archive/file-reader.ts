import { closeSync, fstatSync, openSync, readSync, type Stats } from 'node:fs';
import { diagnose, DiagnosticError, fail } from '@nx-bnd/diagnostics';
import { LIMITS } from './zip-format';

/** Reads file after file into one buffer, which spares an allocation and a `stat` for each. */
export class FileReader {
  buffer = Buffer.allocUnsafeSlow(1 << 16);

  /** Reads to `start` in the buffer, and keeps what is before that. `opened` sees the file's state first. */
  read(file: string, start = 0, opened?: (stats: Stats) => void): Buffer {
    let descriptor: number | undefined;
    try {
      descriptor = openSync(file, 'r');
      const stats = opened && fstatSync(descriptor);
      if (stats) opened(stats);
      for (let end = start; ;) {
        if (end >= this.buffer.length) this.buffer = Buffer.concat([this.buffer], end * 2);
        const count = readSync(
          descriptor,
          this.buffer,
          end,
          Math.min(this.buffer.length - end, LIMITS.entryBytes),
          null,
        );
        end += count;
        if (Math.max(end - start, stats?.size ?? 0) > LIMITS.entryBytes)
          fail('archive-limit', `${file} is over 1 GiB`, { file, help: 'leave it out of the bundle' });
        if (count === 0 || end - start === stats?.size) return this.buffer.subarray(start, end);
      }
    } catch (thrown) {
      throw new DiagnosticError(diagnose(thrown, file));
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }
}
