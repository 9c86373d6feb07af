// How a block describes its own codes (RFC 1951 §3.2.7).
import { putBits } from './bits';
import { FEW_ZEROS, LENGTH_ORDER, LENGTH_SYMBOLS, MANY_ZEROS, REPEAT } from './format';
import { buildCode, costOf } from './huffman';
import { addToWord, setWord, word } from './words';

const LONGEST_CODE: u32 = 7;
const MOST_LENGTHS = 320;

const lengths = memory.data(MOST_LENGTHS + 1);
/** Each is a symbol, the number of its extra bits times 2⁸, and their value times 2¹⁶. */
const items = memory.data(MOST_LENGTHS * 4, 4);
const frequencies = memory.data(LENGTH_SYMBOLS * 4, 4);
const code = memory.data(LENGTH_SYMBOLS * 4, 4);
let itemCount: u32 = 0;
let extraBits: u32 = 0;
let literalCount: u32 = 0;
let distanceCount: u32 = 0;
let orderCount: u32 = 0;

/** Leaves out the unused symbols at the end, and returns the number of the others. */
function copyLengths(to: usize, from: usize, symbols: u32): u32 {
  while (word(from, symbols - 1) === 0) symbols--;
  for (let symbol: u32 = 0; symbol < symbols; symbol++) store<u8>(to + symbol, word(from, symbol));
  return symbols;
}

function addItem(symbol: u32, bits: u32, value: u32): void {
  setWord(items, itemCount++, symbol | (bits << 8) | (value << 16));
  addToWord(frequencies, symbol, 1);
  extraBits += bits;
}

function addRun(length: u32, run: u32): void {
  if (length !== 0) {
    addItem(length, 0, 0);
    for (run--; run >= 3; run -= min(run, 6)) addItem(REPEAT, 2, min(run, 6) - 3);
  }
  for (; run >= 11; run -= min(run, 138)) addItem(MANY_ZEROS, 7, min(run, 138) - 11);
  if (run >= 3) addItem(FEW_ZEROS, 3, run - 3);
  else for (; run > 0; run--) addItem(length, 0, 0);
}

/** Prepares `writeDescription`, and returns the bits that it will take. */
export function describeCodes(literals: usize, literalSymbols: u32, distances: usize, distanceSymbols: u32): u32 {
  literalCount = copyLengths(lengths, literals, literalSymbols);
  distanceCount = copyLengths(lengths + literalCount, distances, distanceSymbols);
  const end = lengths + literalCount + distanceCount;
  store<u8>(end, 0xff);
  memory.fill(frequencies, 0, LENGTH_SYMBOLS * 4);
  itemCount = extraBits = 0;
  for (let at = lengths; at < end;) {
    const start = at++;
    const length = u32(load<u8>(start));
    while (load<u8>(at) === length) at++;
    addRun(length, u32(at - start));
  }
  buildCode(code, frequencies, LENGTH_SYMBOLS, LONGEST_CODE);
  for (orderCount = LENGTH_SYMBOLS; orderCount > 4 && word(code, load<u8>(LENGTH_ORDER + orderCount - 1)) === 0;)
    orderCount--;
  return 14 + orderCount * 3 + costOf(code, frequencies, LENGTH_SYMBOLS) + extraBits;
}

export function writeDescription(): void {
  putBits((literalCount - 257) | ((distanceCount - 1) << 5) | ((orderCount - 4) << 10), 14);
  for (let index: u32 = 0; index < orderCount; index++) putBits(word(code, load<u8>(LENGTH_ORDER + index)) & 0xff, 3);
  for (let index: u32 = 0; index < itemCount; index++) {
    const item = word(items, index);
    const symbol = word(code, item & 0xff);
    putBits((symbol >> 8) | ((item >> 16) << (symbol & 0xff)), (symbol & 0xff) + ((item >> 8) & 0xff));
  }
}
