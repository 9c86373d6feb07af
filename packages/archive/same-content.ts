import type { Entry } from './entry';
import { ZipEntry } from './zip-entry';

/** Compares every byte. Two entries of JARs seldom need to be decompressed for that. */
export function sameContent(left: Entry, right: Entry): boolean {
  if (left === right) return true;
  if (left instanceof ZipEntry && right instanceof ZipEntry) {
    if (left.crc !== right.crc || left.size !== right.size) return false;
    if (left.method === right.method && Buffer.compare(left.raw(), right.raw()) === 0) return true;
  }
  return left.read().equals(right.read());
}
