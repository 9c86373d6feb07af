import { closeSync, fstatSync, openSync, readFileSync, readSync, type Stats } from 'node:fs';
import { diagnose, DiagnosticError, fail } from '@nx-bnd/diagnostics';
import { LIMITS } from './zip-format';

export function checkEntrySize(size: number, origin: string, file?: string): void {
  if (size > LIMITS.entryBytes)
    fail('archive-limit', `${origin} is over 1 GiB, the limit for one entry`, {
      file,
      help: 'leave it out of the bundle',
    });
}

/** Every file entry is opened here, so that one over the limit is refused before any of it is read. */
function withOpenFile(file: string, read: (descriptor: number, stats: Stats) => Buffer): Buffer {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    const stats = fstatSync(descriptor);
    checkEntrySize(stats.size, file, file);
    return read(descriptor, stats);
  } catch (thrown) {
    throw new DiagnosticError(diagnose(thrown, file));
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

export function readEntryFile(file: string): Buffer {
  return withOpenFile(file, (descriptor) => readFileSync(descriptor));
}

/** Reads file after file into one buffer, which spares an allocation for each. */
export class FileReader {
  buffer = Buffer.allocUnsafeSlow(1 << 16);

  /** Puts the file at `start` in the buffer, and keeps what is before that. `opened` is called before the read. */
  read(file: string, start = 0, opened?: (stats: Stats) => void): Buffer {
    return withOpenFile(file, (descriptor, stats) => {
      opened?.(stats);
      for (let end = start; ;) {
        if (end >= this.buffer.length) this.buffer = Buffer.concat([this.buffer], end * 2);
        const room = Math.min(this.buffer.length - end, LIMITS.entryBytes);
        const count = readSync(descriptor, this.buffer, end, room, null);
        end += count;
        // The file may have grown since it was opened.
        checkEntrySize(end - start, file, file);
        if (count === 0 || end - start === stats.size) return this.buffer.subarray(start, end);
      }
    });
  }
}
