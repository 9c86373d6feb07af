// Deflate (RFC 1951), made for many small files. ../kernel.ts is its only caller.
import { alignToByte, outputAt, setOutput } from './bits';
import { writeStored } from './block';
import { digestAt } from './digest';
import { compress } from './matches';

/** Longer content comes in pieces of this size. */
export const PIECE_BYTES: u32 = 1 << 20;
/** Matching reads a few bytes past the end, and blocks that do not shrink have headers. */
const SLACK: u32 = 1 << 12;

export const input = memory.data(PIECE_BYTES + SLACK, 16);
export const output = memory.data(PIECE_BYTES + SLACK, 16);

/** Compresses the bytes at `input`, and returns the number at `output`. Pieces can be joined as they are. */
export function deflate(length: u32, isLast: bool, tries: u32, lazyBelow: u32): u32 {
  setOutput(output, 0, 0);
  compress(input, length, isLast, tries, lazyBelow);
  if (isLast) alignToByte();
  else writeStored(input, 0, false);
  return u32(outputAt - output);
}

export function digest(length: u32, seed: f64): f64 {
  return digestAt(input, length, seed);
}
