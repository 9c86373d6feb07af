// RFC 1951, for a stream that is whole in memory and whose size is known.
import { Decoder } from './decoder';
import {
  DISTANCE_SYMBOLS,
  DYNAMIC_BLOCK,
  END_OF_BLOCK,
  FEW_ZEROS,
  FIXED_BLOCK,
  FIXED_DISTANCE_LENGTH,
  fixedLength,
  LENGTH_ORDER,
  LENGTH_SYMBOLS,
  LITERAL_SYMBOLS,
  LONGEST_MATCH,
  REPEAT,
  SHORTEST_MATCH,
  STORED_BLOCK,
} from './format';
import { setWord, word } from './words';

// A meaning has its value times 2¹⁶, one of these flags, and the number of its extra bits times 2⁸.
const LITERAL: u32 = 1 << 15;
const MATCH: u32 = 1 << 14;
const END: u32 = 1 << 13;
const USED_LITERALS: u32 = 286;
const USED_DISTANCES: u32 = 30;
const LONGEST_RUN = 138;

const literalMeanings = memory.data(LITERAL_SYMBOLS * 4, 4);
const distanceMeanings = memory.data(DISTANCE_SYMBOLS * 4, 4);
const lengths = memory.data(LITERAL_SYMBOLS + DISTANCE_SYMBOLS + LONGEST_RUN);
const literals = new Decoder(literalMeanings, 11);
const distances = new Decoder(distanceMeanings, 9);
const codeLengths = new Decoder(literalMeanings, 7);

/** §3.2.5: each symbol starts where the one before it ends, and the extra bits grow by one every `step` symbols. */
function setRanges(meanings: usize, symbols: u32, first: u32, step: u32): void {
  for (let symbol: u32 = 0, value = first; symbol < symbols; symbol++) {
    const extra = max(symbol / step, 1) - 1;
    setWord(meanings, symbol, (value << 16) | MATCH | (extra << 8));
    value += 1 << extra;
  }
}

for (let byte: u32 = 0; byte < END_OF_BLOCK; byte++) setWord(literalMeanings, byte, (byte << 16) | LITERAL);
setWord(literalMeanings, END_OF_BLOCK, END);
setRanges(literalMeanings + (END_OF_BLOCK + 1) * 4, USED_LITERALS - END_OF_BLOCK - 2, SHORTEST_MATCH, 4);
setWord(literalMeanings, USED_LITERALS - 1, (LONGEST_MATCH << 16) | MATCH);
setRanges(distanceMeanings, USED_DISTANCES, 1, 2);

/** Both positions are counted in bits from address 0. */
let position: u32 = 0;
let limit: u32 = 0;
let outputStart: usize = 0;
let outputAt: usize = 0;
let outputEnd: usize = 0;

/** Returns the next bits of the input, of which at least 57 are valid. */
function bitsAt(at: u32): u64 {
  return load<u64>(at >> 3) >> (at & 7);
}

function take(count: u32): u32 {
  const value = u32(bitsAt(position)) & ((1 << count) - 1);
  position += count;
  return value;
}

function copyStored(): bool {
  position = (position + 7) & ~7;
  const length = take(16);
  if ((length ^ take(16)) !== 0xffff || position + length * 8 > limit || outputAt + length > outputEnd) return false;
  memory.copy(outputAt, position >> 3, length);
  outputAt += length;
  position += length * 8;
  return true;
}

function useFixedCodes(): bool {
  for (let symbol: u32 = 0; symbol < LITERAL_SYMBOLS; symbol++) store<u8>(lengths + symbol, fixedLength(symbol));
  memory.fill(lengths + LITERAL_SYMBOLS, u8(FIXED_DISTANCE_LENGTH), DISTANCE_SYMBOLS);
  return literals.build(lengths, LITERAL_SYMBOLS) && distances.build(lengths + LITERAL_SYMBOLS, DISTANCE_SYMBOLS);
}

/** §3.2.7. */
function readCodes(): bool {
  const literalCount = take(5) + 257;
  const distanceCount = take(5) + 1;
  const orderCount = take(4) + 4;
  for (let index: u32 = 0; index < LENGTH_SYMBOLS; index++)
    store<u8>(lengths + load<u8>(LENGTH_ORDER + index), index < orderCount ? take(3) : 0);
  if (literalCount > USED_LITERALS || distanceCount > USED_DISTANCES) return false;
  if (!codeLengths.build(lengths, LENGTH_SYMBOLS)) return false;
  const table = codeLengths.table;
  const mask = codeLengths.mask;
  const end = lengths + literalCount + distanceCount;
  let to = lengths;
  while (to < end) {
    const meaning = word(table, u32(bitsAt(position)) & mask);
    const symbol = meaning >> 16;
    if (meaning === 0 || (symbol === REPEAT && to === lengths)) return false;
    position += meaning & 0xff;
    if (symbol < REPEAT) {
      store<u8>(to++, symbol);
      continue;
    }
    const length = symbol === REPEAT ? load<u8>(to - 1) : 0;
    const run = symbol === REPEAT ? 3 + take(2) : symbol === FEW_ZEROS ? 3 + take(3) : 11 + take(7);
    for (const last = to + run; to < last; to++) store<u8>(to, length);
  }
  return to === end && literals.build(lengths, literalCount) && distances.build(lengths + literalCount, distanceCount);
}

function valueOf(meaning: u32, bits: u64): u32 {
  return (meaning >> 16) + (u32(bits >> (meaning & 0xff)) & ((1 << ((meaning >> 8) & 0xf)) - 1));
}

function bitsOf(meaning: u32): u32 {
  return (meaning & 0xff) + ((meaning >> 8) & 0xf);
}

/** Writes up to eight bytes past the end of the output. */
function readSymbols(): bool {
  const table = literals.table;
  const mask = literals.mask;
  const end = outputEnd;
  let at = position;
  let to = outputAt;
  while (at <= limit && to <= end) {
    let bits = bitsAt(at);
    let meaning = word(table, u32(bits) & mask);
    // The bits in hand suffice for four codes of the table.
    for (const last = to + 3; meaning & LITERAL && to < last; meaning = word(table, u32(bits) & mask)) {
      store<u8>(to++, meaning >> 16);
      bits >>= meaning & 0xff;
      at += meaning & 0xff;
    }
    if (meaning === 0) meaning = literals.decodeLong(u32(bits));
    if (meaning & LITERAL) {
      store<u8>(to++, meaning >> 16);
      at += meaning & 0xff;
      continue;
    }
    if (!(meaning & MATCH)) {
      position = at + (meaning & 0xff);
      outputAt = to;
      return (meaning & END) !== 0;
    }
    const matchEnd = to + valueOf(meaning, bits);
    at += bitsOf(meaning);
    bits = bitsAt(at);
    meaning = word(distances.table, u32(bits) & distances.mask);
    if (meaning === 0) meaning = distances.decodeLong(u32(bits));
    const distance = valueOf(meaning, bits);
    at += bitsOf(meaning);
    if (!(meaning & MATCH) || distance > u32(to - outputStart) || matchEnd > end) return false;
    if (distance >= 8) for (; to < matchEnd; to += 8) store<u64>(to, load<u64>(to - distance));
    else for (; to < matchEnd; to++) store<u8>(to, load<u8>(to - distance));
    to = matchEnd;
  }
  return false;
}

/** Whether the stream is sound, and gave exactly `size` bytes. Reads up to a kilobyte past its end. */
export function decompress(from: usize, length: u32, to: usize, size: u32): bool {
  position = u32(from) * 8;
  limit = position + length * 8;
  outputStart = outputAt = to;
  outputEnd = to + size;
  for (let isLast = false; !isLast;) {
    isLast = take(1) === 1;
    const kind = take(2);
    const hasCodes = kind === FIXED_BLOCK ? useFixedCodes() : kind === DYNAMIC_BLOCK && readCodes();
    if (!(kind === STORED_BLOCK ? copyStored() : hasCodes && readSymbols()) || position > limit) return false;
  }
  return outputAt === outputEnd;
}
