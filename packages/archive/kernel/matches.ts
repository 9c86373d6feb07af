// Finds repeats (RFC 1951 §4): the places that start with the same four bytes are chained, the latest first.
import { addLiteral, addMatch, symbols, SYMBOLS_IN_BLOCK, writeBlock } from './block';
import { LONGEST_MATCH } from './format';
import { setWord, word } from './words';

const WINDOW: u32 = 1 << 15;
const HASHED_BYTES: u32 = 4;
const MOST_HASH_BITS: u32 = 16;

/** Both tables hold addresses. The input lies above them in memory, so the address 0 is outside every window. */
const heads = memory.data(4 << MOST_HASH_BITS, 4);
const chains = memory.data(4 * WINDOW, 4);

/** Chains the place, and returns the previous one in its chain. */
function remember(at: usize, shift: u32): usize {
  const hash = (load<u32>(at) * 0x9e3779b1) >> shift;
  const previous = word(heads, hash);
  setWord(heads, hash, u32(at));
  setWord(chains, u32(at) & (WINDOW - 1), previous);
  return previous;
}

function commonLength(left: usize, right: usize, most: u32): u32 {
  for (let length = HASHED_BYTES; length < most; length += 8) {
    const difference = load<u64>(left + length) ^ load<u64>(right + length);
    if (difference !== 0) return min(length + (u32(ctz(difference)) >> 3), most);
  }
  return most;
}

/** The length times 2¹⁶ plus the distance of the longest match that beats `best`, or 0. */
function longestMatch(at: usize, earlier: usize, most: u32, best: u32, tries: u32): u32 {
  const first = load<u32>(at);
  let found: u32 = 0;
  for (; tries > 0 && at - earlier < WINDOW; tries--) {
    if (load<u32>(earlier + best - 3) === load<u32>(at + best - 3) && load<u32>(earlier) === first) {
      const length = commonLength(at, earlier, most);
      if (length > best) {
        best = length;
        found = (length << 16) | u32(at - earlier);
        if (length === most) break;
      }
    }
    earlier = word(chains, u32(earlier) & (WINDOW - 1));
  }
  return found;
}

/** A match shorter than `lazyBelow` gives way to a longer one that starts a byte later. */
export function compress(start: usize, length: u32, isLast: bool, tries: u32, lazyBelow: u32): void {
  // Clearing the whole table would take longer than compressing a class.
  const hashBits = min(MOST_HASH_BITS, 33 - clz(length | 64));
  memory.fill(heads, 0, 4 << hashBits);
  const shift = 32 - hashBits;
  const end = start + length;
  const hashedEnd = end - (HASHED_BYTES - 1);
  let blockStart = start;
  let to = symbols;
  let at = start;
  while (at < hashedEnd) {
    if (to >= symbols + SYMBOLS_IN_BLOCK * 4) {
      writeBlock(to, blockStart, u32(at - blockStart), false);
      blockStart = at;
      to = symbols;
    }
    const earlier = remember(at, shift);
    let match =
      at - earlier < WINDOW ? longestMatch(at, earlier, min(LONGEST_MATCH, u32(end - at)), HASHED_BYTES - 1, tries) : 0;
    if (match === 0) {
      to = addLiteral(to, load<u8>(at++));
      continue;
    }
    let next = at + 1;
    while (match >> 16 < lazyBelow && next < hashedEnd) {
      const later = longestMatch(
        next,
        remember(next, shift),
        min(LONGEST_MATCH, u32(end - next)),
        match >> 16,
        tries >> 1,
      );
      next++;
      if (later === 0) break;
      to = addLiteral(to, load<u8>(at++));
      match = later;
    }
    to = addMatch(to, match >> 16, match & 0xffff);
    at += match >> 16;
    for (const last = min(at, hashedEnd); next < last; next++) remember(next, shift);
  }
  while (at < end) to = addLiteral(to, load<u8>(at++));
  writeBlock(to, blockStart, u32(end - blockStart), isLast);
}
