// Deflate (RFC 1951) and checksums, made for many small files. ../kernel.ts is the only caller.
import { alignToByte, outputAt, setOutput } from './bits';
import { writeStored } from './block';
import { crcAt, digestAt } from './checksum';
import { decompress } from './inflate';
import { compress } from './matches';

/** Longer content comes in pieces of this size. */
export const PIECE_BYTES: u32 = 1 << 20;
/** The loops read and write a little past the end, and blocks that do not shrink have headers. */
const SLACK: u32 = 1 << 12;

export const plain = memory.data(PIECE_BYTES + SLACK, 16);
export const packed = memory.data(PIECE_BYTES + SLACK, 16);

/** From `plain` to `packed`. Returns the length there. Pieces can be joined as they are. */
export function deflate(length: u32, isLast: bool, tries: u32, lazyBelow: u32): u32 {
  setOutput(packed, 0, 0);
  compress(plain, length, isLast, tries, lazyBelow);
  if (isLast) alignToByte();
  else writeStored(plain, 0, false);
  return u32(outputAt - packed);
}

/** From `packed` to `plain`. Returns whether the content has this size and checksum. */
export function inflate(length: u32, size: u32, crc: u32): bool {
  return decompress(packed, length, plain, size) && crcAt(plain, size, 0) === crc;
}

export function crc32(length: u32, previous: u32): u32 {
  return crcAt(plain, length, previous);
}

export function digest(length: u32, previous: f64): f64 {
  return digestAt(plain, length, previous);
}
