import { setWord, word } from './words';

const POLYNOMIAL: u32 = 0xedb88320;
/** Eight tables of 256: the CRC of each byte, followed by none to seven zeros. */
const tables = memory.data(8 * 256 * 4, 4);

for (let byte: u32 = 0; byte < 256; byte++) {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (POLYNOMIAL * (crc & 1));
  setWord(tables, byte, crc);
}
for (let index: u32 = 256; index < 8 * 256; index++) {
  const shorter = word(tables, index - 256);
  setWord(tables, index, (shorter >> 8) ^ word(tables, shorter & 0xff));
}

/** ZIP's CRC-32 (APPNOTE §4.4.7), going on from `previous`. */
export function crcAt(at: usize, length: u32, previous: u32): u32 {
  const end = at + length;
  let crc = ~previous;
  for (; at + 8 <= end; at += 8) {
    const low = load<u32>(at) ^ crc;
    const high = load<u32>(at + 4);
    const ofHigh =
      word(tables + 3072, high & 0xff) ^
      word(tables + 2048, (high >> 8) & 0xff) ^
      word(tables + 1024, (high >> 16) & 0xff) ^
      word(tables, high >> 24);
    crc =
      ofHigh ^
      word(tables + 7168, low & 0xff) ^
      word(tables + 6144, (low >> 8) & 0xff) ^
      (word(tables + 5120, (low >> 16) & 0xff) ^ word(tables + 4096, low >> 24));
  }
  for (; at < end; at++) crc = (crc >> 8) ^ word(tables, (crc ^ load<u8>(at)) & 0xff);
  return ~crc;
}

const FIRST_PRIME: u64 = (u64(0x9e3779b1) << 32) | 0x85ebca87;
const SECOND_PRIME: u64 = (u64(0xc2b2ae3d) << 32) | 0x27d4eb4f;

/** 53 bits that tell a changed file from its former self. It is no defence against a forger. Overwrites 8 bytes at the end. */
export function digestAt(start: usize, length: u32, previous: f64): f64 {
  const end = start + length;
  store<u64>(end, 0);
  let hash = u64(previous) + length;
  for (let at = start; at < end; at += 8) hash = rotl(hash + load<u64>(at) * SECOND_PRIME, 31) * FIRST_PRIME;
  hash = (hash ^ (hash >> 33)) * SECOND_PRIME;
  return f64((hash ^ (hash >> 29)) >> 11);
}
