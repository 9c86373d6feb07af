// Turns the next bits of the input into the meaning of a symbol (RFC 1951 §3.2.2).
import { LITERAL_SYMBOLS, LONGEST_CODE } from './format';
import { addToWord, setWord, word } from './words';

/** A meaning is what the caller gave for the symbol, with the length of its code in the lowest byte. */
export class Decoder {
  /** Indexed by the next bits of the input, under `mask`. It holds 0 where the code is longer than that. */
  readonly table: usize;
  mask: u32 = 0;
  private readonly countOfLength: usize = heap.alloc((LONGEST_CODE + 1) * 4);
  private readonly startOfLength: usize = heap.alloc((LONGEST_CODE + 1) * 4);
  /** The meanings in the order of their codes. */
  private readonly sorted: usize = heap.alloc(LITERAL_SYMBOLS * 4);

  constructor(
    private readonly meanings: usize,
    private readonly tableBits: u32,
  ) {
    this.table = heap.alloc(4 << tableBits);
  }

  /** `lengths` has a byte for each symbol. False unless they make a complete code, or one of a single bit at most. */
  build(lengths: usize, symbols: u32): bool {
    const counts = this.countOfLength;
    const starts = this.startOfLength;
    for (let length: u32 = 0; length <= LONGEST_CODE; length++) setWord(counts, length, 0);
    for (let symbol: u32 = 0; symbol < symbols; symbol++) addToWord(counts, load<u8>(lengths + symbol), 1);
    let longest: u32 = 0;
    let space: u32 = 0;
    let start: u32 = 0;
    for (let length: u32 = 1; length <= LONGEST_CODE; length++) {
      const count = word(counts, length);
      setWord(starts, length, start);
      start += count;
      space = (space << 1) + count;
      if (count !== 0) longest = length;
    }
    if (space !== 1 << LONGEST_CODE && (longest > 1 || start > 1)) return false;
    setWord(starts, 0, start);
    const sorted = this.sorted;
    const meanings = this.meanings;
    for (let symbol: u32 = 0; symbol < symbols; symbol++) {
      const length = u32(load<u8>(lengths + symbol));
      setWord(sorted, word(starts, length), word(meanings, symbol) | length);
      addToWord(starts, length, 1);
    }
    this.fill(min(longest, this.tableBits));
    return true;
  }

  /** Decodes, bit by bit, a code that is too long for the table. Returns 0 if no code matches. */
  decodeLong(bits: u32): u32 {
    let offset: u32 = 0;
    let index: u32 = 0;
    for (let length: u32 = 1; length <= LONGEST_CODE; length++, bits >>= 1) {
      const count = word(this.countOfLength, length);
      offset = (offset << 1) | (bits & 1);
      if (offset < count) return word(this.sorted, index + offset);
      offset -= count;
      index += count;
    }
    return 0;
  }

  /** For each further bit of code length, the table is doubled by copying, and the codes of that length are put in. */
  private fill(bits: u32): void {
    const table = this.table;
    let next = this.sorted;
    let code: u32 = 0;
    store<u64>(table, 0);
    for (let length: u32 = 1; length <= bits; length++) {
      const half: u32 = 2 << length;
      if (length > 1) for (let at = table; at < table + half; at += 8) store<u64>(at + half, load<u64>(at));
      const last: u32 = (1 << length) - 1;
      for (let count = word(this.countOfLength, length); count > 0; count--, next += 4) {
        setWord(table, code, load<u32>(next));
        // Adds one to a number whose bits are reversed.
        const carry: u32 = 0x80000000 >> clz(code ^ last);
        code = (code & (carry - 1)) | carry;
      }
    }
    this.mask = (1 << bits) - 1;
  }
}
