// Gathers literals and matches, and writes them as the smallest kind of block (RFC 1951 §3.2.3).
import { alignToByte, outputAt, pendingBits, pendingCount, putBits, putBytes, setOutput } from './bits';
import { describeCodes, writeDescription } from './code-lengths';
import {
  DISTANCE_SYMBOLS,
  DYNAMIC_BLOCK,
  END_OF_BLOCK,
  FIXED_BLOCK,
  FIXED_DISTANCE_LENGTH,
  fixedLength,
  LITERAL_SYMBOLS,
  LONGEST_CODE,
  LONGEST_MATCH,
  SHORTEST_MATCH,
  STORED_BLOCK,
} from './format';
import { buildCode, completeCode, costOf } from './huffman';
import { addToWord, setWord, word } from './words';

/** A block ends soon after this many symbols, so that the codes follow the content. */
export const SYMBOLS_IN_BLOCK: u32 = 1 << 14;
const LONGEST_STORED: u32 = 0xffff;

/** A literal is its byte. A match has its distance times 2¹⁶, plus 256 and its length above the shortest. */
export const symbols = memory.data((SYMBOLS_IN_BLOCK + 2 * LONGEST_MATCH) * 4, 4);
/** Indexed by the low 16 bits of a symbol. */
const tally = memory.data(512 * 4, 4);
const literalFrequencies = memory.data(LITERAL_SYMBOLS * 4, 4);
const distanceFrequencies = memory.data(DISTANCE_SYMBOLS * 4, 4);
const literalCode = memory.data(LITERAL_SYMBOLS * 4, 4);
const distanceCode = memory.data(DISTANCE_SYMBOLS * 4, 4);
const fixedLiteralCode = memory.data(LITERAL_SYMBOLS * 4, 4);
const fixedDistanceCode = memory.data(DISTANCE_SYMBOLS * 4, 4);
/** Each symbol's code together with its extra bits, indexed by the symbol's low 16 bits. */
const wholeCode = memory.data(512 * 4, 4);
let longestMatch: u32 = 0;

for (let symbol: u32 = 0; symbol < LITERAL_SYMBOLS; symbol++) setWord(fixedLiteralCode, symbol, fixedLength(symbol));
for (let symbol: u32 = 0; symbol < DISTANCE_SYMBOLS; symbol++)
  setWord(fixedDistanceCode, symbol, FIXED_DISTANCE_LENGTH);
completeCode(fixedLiteralCode, LITERAL_SYMBOLS);
completeCode(fixedDistanceCode, DISTANCE_SYMBOLS);

// The tables of RFC 1951 §3.2.5 as formulas. Lengths and distances count from their least value.
function lengthExtraBits(length: u32): u32 {
  return length === 255 ? 0 : 29 - clz(length | 4);
}

function lengthSymbol(length: u32): u32 {
  const bits = lengthExtraBits(length);
  return length === 255 ? 285 : 257 + (bits << 2) + (length >> bits);
}

function distanceExtraBits(distance: u32): u32 {
  return 30 - clz(distance | 2);
}

function distanceSymbol(distance: u32): u32 {
  const bits = distanceExtraBits(distance);
  return (bits << 1) + (distance >> bits);
}

/** Each of the next two functions writes a symbol at `to`, and returns the place of the next. */
export function addLiteral(to: usize, byte: u32): usize {
  store<u32>(to, byte);
  addToWord(tally, byte, 1);
  return to + 4;
}

export function addMatch(to: usize, length: u32, distance: u32): usize {
  const low = 256 + length - SHORTEST_MATCH;
  store<u32>(to, (distance << 16) | low);
  addToWord(tally, low, 1);
  addToWord(distanceFrequencies, distanceSymbol(distance - 1), 1);
  longestMatch = max(longestMatch, length - SHORTEST_MATCH);
  return to + 4;
}

/** Returns the number of all extra bits. */
function countFrequencies(): u32 {
  let extraBits: u32 = 0;
  memory.copy(literalFrequencies, tally, 256 * 4);
  memory.fill(literalFrequencies + 256 * 4, 0, (LITERAL_SYMBOLS - 256) * 4);
  setWord(literalFrequencies, END_OF_BLOCK, 1);
  for (let length: u32 = 0; length <= longestMatch; length++) {
    const count = word(tally, 256 + length);
    addToWord(literalFrequencies, lengthSymbol(length), count);
    extraBits += count * lengthExtraBits(length);
  }
  for (let symbol: u32 = 4; symbol < DISTANCE_SYMBOLS; symbol++)
    extraBits += word(distanceFrequencies, symbol) * ((symbol >> 1) - 1);
  return extraBits;
}

function costIn(literals: usize, distances: usize): u32 {
  return (
    costOf(literals, literalFrequencies, LITERAL_SYMBOLS) + costOf(distances, distanceFrequencies, DISTANCE_SYMBOLS)
  );
}

function writeSymbols(end: usize, literals: usize, distances: usize): void {
  memory.copy(wholeCode, literals, 256 * 4);
  for (let length: u32 = 0; length <= longestMatch; length++) {
    const code = word(literals, lengthSymbol(length));
    const extra = lengthExtraBits(length);
    setWord(wholeCode, 256 + length, code + extra + ((length & ((1 << extra) - 1)) << ((code & 0xff) + 8)));
  }
  let to = outputAt;
  let bits = pendingBits;
  let count = pendingCount;
  for (let at = symbols; at < end; at += 4) {
    const symbol = load<u32>(at);
    const code = word(wholeCode, symbol & 0xffff);
    bits |= u64(code >> 8) << count;
    count += code & 0xff;
    if (symbol >= 256) {
      const distance = (symbol >> 16) - 1;
      const far = word(distances, distanceSymbol(distance));
      const extra = distanceExtraBits(distance);
      bits |= u64((far >> 8) | ((distance & ((1 << extra) - 1)) << (far & 0xff))) << count;
      count += (far & 0xff) + extra;
    }
    store<u64>(to, bits);
    to += count >> 3;
    bits >>= count & ~7;
    count &= 7;
  }
  setOutput(to, bits, count);
  putBits(word(literals, END_OF_BLOCK) >> 8, word(literals, END_OF_BLOCK) & 0xff);
}

/** With no bytes, it only brings the output to the end of a byte. */
export function writeStored(from: usize, length: u32, isLast: bool): void {
  putBits(u32(isLast) | (STORED_BLOCK << 1), 3);
  alignToByte();
  putBits(length | (~length << 16), 32);
  putBytes(from, length);
}

/** Writes the symbols up to `end`, which stand for the `length` bytes at `from`. */
export function writeBlock(end: usize, from: usize, length: u32, isLast: bool): void {
  const extraBits = countFrequencies();
  buildCode(literalCode, literalFrequencies, LITERAL_SYMBOLS, LONGEST_CODE);
  buildCode(distanceCode, distanceFrequencies, DISTANCE_SYMBOLS, LONGEST_CODE);
  const description = describeCodes(literalCode, LITERAL_SYMBOLS, distanceCode, DISTANCE_SYMBOLS);
  const dynamic = description + costIn(literalCode, distanceCode);
  const fixed = costIn(fixedLiteralCode, fixedDistanceCode);
  if (length <= LONGEST_STORED && (length + 5) * 8 <= min(dynamic, fixed) + extraBits) {
    writeStored(from, length, isLast);
  } else if (fixed <= dynamic) {
    putBits(u32(isLast) | (FIXED_BLOCK << 1), 3);
    writeSymbols(end, fixedLiteralCode, fixedDistanceCode);
  } else {
    putBits(u32(isLast) | (DYNAMIC_BLOCK << 1), 3);
    writeDescription();
    writeSymbols(end, literalCode, distanceCode);
  }
  memory.fill(tally, 0, 512 * 4);
  memory.fill(distanceFrequencies, 0, DISTANCE_SYMBOLS * 4);
  longestMatch = 0;
}
