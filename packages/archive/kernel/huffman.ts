// A code is a table with a word for each symbol: its bits in the order of writing, times 256, plus their number.
import { LITERAL_SYMBOLS, LONGEST_CODE, reversed } from './format';
import { addToWord, setWord, word } from './words';

const SYMBOL_BITS: u32 = 9;
const SYMBOL_MASK: u32 = (1 << SYMBOL_BITS) - 1;
/** Frequencies below this are sorted by counting. */
const BUCKETS: u32 = 128;

const used = memory.data(LITERAL_SYMBOLS * 4, 4);
/** The symbols that occur, the rarest first. Each has its frequency in the higher bits. */
const leaves = memory.data((LITERAL_SYMBOLS + 1) * 4, 4);
const branches = memory.data(LITERAL_SYMBOLS * 4, 4);
const parents = memory.data(LITERAL_SYMBOLS * 4, 4);
const buckets = memory.data(BUCKETS * 4, 4);
const countOfLength = memory.data((LONGEST_CODE + 2) * 4, 4);
const nextOfLength = memory.data((LONGEST_CODE + 1) * 4, 4);

function bucketOf(leaf: u32): u32 {
  return min(leaf >> SYMBOL_BITS, BUCKETS - 1);
}

/** Lists the symbols that occur in `used`. Decoders need at least two, so unused ones are added if there are fewer. */
function listUsed(frequencies: usize, symbols: u32): u32 {
  let count: u32 = 0;
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    const frequency = word(frequencies, symbol);
    setWord(used, count, (frequency << SYMBOL_BITS) | symbol);
    count += u32(frequency !== 0);
  }
  if (count >= 2) return count;
  const only = count === 0 ? 0 : word(used, 0) & SYMBOL_MASK;
  setWord(used, 0, 0);
  setWord(used, 1, max(only, 1));
  return 2;
}

function sortLeaves(count: u32): void {
  memory.fill(buckets, 0, BUCKETS * 4);
  for (let index: u32 = 0; index < count; index++) addToWord(buckets, bucketOf(word(used, index)), 1);
  let start: u32 = 0;
  for (let bucket: u32 = 0; start < count; bucket++) {
    const size = word(buckets, bucket);
    setWord(buckets, bucket, start);
    start += size;
  }
  const lastStart = word(buckets, BUCKETS - 1);
  for (let index: u32 = 0; index < count; index++) {
    const leaf = word(used, index);
    const bucket = bucketOf(leaf);
    let place = word(buckets, bucket);
    setWord(buckets, bucket, place + 1);
    if (bucket === BUCKETS - 1)
      for (; place > lastStart && word(leaves, place - 1) > leaf; place--)
        setWord(leaves, place, word(leaves, place - 1));
    setWord(leaves, place, leaf);
  }
}

/** Huffman's tree from two queues: the leaves, and the branches, which come into being in order of weight. */
function joinBranches(count: u32): void {
  setWord(leaves, count, u32.MAX_VALUE);
  let leaf: u32 = 0;
  let branch: u32 = 0;
  for (let joined: u32 = 0; joined < count - 1; joined++) {
    setWord(branches, joined, u32.MAX_VALUE);
    let weight: u32 = 0;
    for (let child = 0; child < 2; child++) {
      const ofLeaf = word(leaves, leaf) >> SYMBOL_BITS;
      const ofBranch = word(branches, branch);
      // This is written whether a leaf or a branch is taken, to avoid an unpredictable jump. The last write
      // is the right one.
      setWord(parents, branch, joined);
      weight += min(ofLeaf, ofBranch);
      leaf += u32(ofLeaf <= ofBranch);
      branch += u32(ofLeaf > ofBranch);
    }
    setWord(branches, joined, weight);
  }
}

/** From the root down, each branch turns one leaf into two a level deeper. At the limit, a higher leaf gives way. */
function countLengths(count: u32, limit: u32): void {
  memory.fill(countOfLength, 0, (LONGEST_CODE + 2) * 4);
  setWord(countOfLength, 1, 2);
  setWord(branches, count - 2, 0);
  for (let branch = i32(count) - 3; branch >= 0; branch--) {
    let depth = word(branches, word(parents, branch)) + 1;
    setWord(branches, branch, depth);
    if (depth >= limit) for (depth = limit - 1; word(countOfLength, depth) === 0;) depth--;
    addToWord(countOfLength, depth, -1);
    addToWord(countOfLength, depth + 1, 2);
  }
}

/** RFC 1951 §3.2.2: the lengths that `code` holds for the symbols in `used` decide their bits. */
function assignBits(code: usize, count: u32): void {
  let next: u32 = 0;
  for (let length: u32 = 1; length <= LONGEST_CODE; length++) {
    setWord(nextOfLength, length, next);
    next = (next + word(countOfLength, length)) << 1;
  }
  for (let index: u32 = 0; index < count; index++) {
    const symbol = word(used, index) & SYMBOL_MASK;
    const length = word(code, symbol);
    setWord(code, symbol, (reversed(word(nextOfLength, length), length) << 8) | length);
    addToWord(nextOfLength, length, 1);
  }
}

/** Fills `code` with the shortest code for these frequencies, in which no symbol has over `limit` bits. */
export function buildCode(code: usize, frequencies: usize, symbols: u32, limit: u32): void {
  const count = listUsed(frequencies, symbols);
  sortLeaves(count);
  joinBranches(count);
  countLengths(count, limit);
  memory.fill(code, 0, symbols * 4);
  let leaf: u32 = 0;
  for (let length = limit; length > 0; length--)
    for (let left = word(countOfLength, length); left > 0; left--)
      setWord(code, word(leaves, leaf++) & SYMBOL_MASK, length);
  assignBits(code, count);
}

/** Completes a code that holds only a length for each symbol. */
export function completeCode(code: usize, symbols: u32): void {
  memory.fill(countOfLength, 0, (LONGEST_CODE + 2) * 4);
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    setWord(used, symbol, symbol);
    addToWord(countOfLength, word(code, symbol), 1);
  }
  assignBits(code, symbols);
}

/** The bits that symbols of these frequencies take in `code`. */
export function costOf(code: usize, frequencies: usize, symbols: u32): u32 {
  let bits: u32 = 0;
  for (let symbol: u32 = 0; symbol < symbols; symbol++) bits += word(frequencies, symbol) * (word(code, symbol) & 0xff);
  return bits;
}
