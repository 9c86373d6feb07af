// What RFC 1951 fixes, for both directions.
export const SHORTEST_MATCH: u32 = 3;
export const LONGEST_MATCH: u32 = 258;
export const END_OF_BLOCK: u32 = 256;
export const LITERAL_SYMBOLS: u32 = 288;
export const DISTANCE_SYMBOLS: u32 = 32;
export const LONGEST_CODE: u32 = 15;

// §3.2.3.
export const STORED_BLOCK: u32 = 0;
export const FIXED_BLOCK: u32 = 1;
export const DYNAMIC_BLOCK: u32 = 2;

// §3.2.6.
export const FIXED_DISTANCE_LENGTH: u32 = 5;

export function fixedLength(symbol: u32): u32 {
  return symbol < 144 ? 8 : symbol < 256 ? 9 : symbol < 280 ? 7 : 8;
}

// §3.2.7: the symbols by which a block describes its own codes.
export const LENGTH_SYMBOLS: u32 = 19;
export const REPEAT: u32 = 16;
export const FEW_ZEROS: u32 = 17;
export const MANY_ZEROS: u32 = 18;
export const LENGTH_ORDER = memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]);

/** Codes are written from their highest bit, and all else from its lowest (§3.1.1). */
export function reversed(code: u32, length: u32): u32 {
  code = ((code & 0x5555) << 1) | ((code >> 1) & 0x5555);
  code = ((code & 0x3333) << 2) | ((code >> 2) & 0x3333);
  code = ((code & 0x0f0f) << 4) | ((code >> 4) & 0x0f0f);
  return (((code & 0xff) << 8) | (code >> 8)) >> (16 - length);
}
