// The class that is being read. Every offset counts from its first byte, and every read is checked.
import { Damage, damaged } from './host';
import { intern } from './symbols';

// JVMS §4.4.
export const UTF8: u32 = 1;
export const CLASS: u32 = 7;
export const STRING: u32 = 8;
export const FIELD_REF: u32 = 9;
export const INTERFACE_METHOD_REF: u32 = 11;
export const NAME_AND_TYPE: u32 = 12;
export const METHOD_TYPE: u32 = 16;

/** The length of each kind of constant after its tag. 0 marks a tag that doesn't exist. */
const CONSTANT_LENGTHS = memory.data<u8>([0, 2, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2]);
const TAGS: u32 = 21;
export const MOST_ITEMS: u32 = 1 << 16;

/** The offset after each constant's tag, or 0 for an unusable index. `layOut` appends to it. */
export const offsets = memory.data(MOST_ITEMS * 3 * 4 + 16, 4);
export let input: usize = 0;
export let constantCount: u32 = 0;
/** The offset of `access_flags`, which follows the pool. */
export let poolEnd: u32 = 0;
let room: u32 = 0;
let length: u32 = 0;

/** Where the bytes of the next class go. */
export function reserve(bytes: u32): usize {
  if (bytes >= room) {
    room = max(bytes + (bytes >> 1), 1 << 16);
    input = heap.alloc(room + 8);
  }
  return input;
}

/** Where `count` bytes from `at` end. */
export function skip(at: u32, count: u32): u32 {
  if (u64(at) + count > length) damaged(Damage.CutShort, 0, 0);
  return at + count;
}

export function u1(at: u32): u32 {
  if (at >= length) damaged(Damage.CutShort, 0, 0);
  return load<u8>(input + at);
}

/** For an offset that is known to be in the class. */
export function knownU2(at: u32): u32 {
  return (u32(load<u8>(input + at)) << 8) | load<u8>(input + at + 1);
}

export function u2(at: u32): u32 {
  if (at + 2 > length) damaged(Damage.CutShort, 0, 0);
  return knownU2(at);
}

export function u4(at: u32): u32 {
  return u2(at + 2) | (knownU2(at) << 16);
}

export function lengthOfKind(tag: u32): u32 {
  return tag < TAGS ? load<u8>(CONSTANT_LENGTHS + tag) : 0;
}

export function openClass(bytes: u32): void {
  length = bytes;
  if (bytes < 10 || u4(0) !== 0xcafebabe) damaged(Damage.NotAClass, 0, 0);
  const count = (constantCount = u2(8));
  const start = input;
  let at: u32 = 10;
  for (let index: u32 = 1; index < count; index++) {
    if (at + 3 > bytes) damaged(Damage.CutShort, 0, 0);
    const tag = u32(load<u8>(start + at++));
    store<u32>(offsets + (index << 2), at);
    if (tag === UTF8) {
      at += 2 + knownU2(at);
      continue;
    }
    const size = lengthOfKind(tag);
    if (size === 0) damaged(Damage.UnknownTag, index, tag);
    if (size === 8) store<u32>(offsets + (++index << 2), 0);
    at += size;
  }
  store<u32>(offsets, 0);
  poolEnd = at;
  skip(at, 8);
}

export function offsetAt(index: u32): u32 {
  return index < constantCount ? load<u32>(offsets + (index << 2)) : 0;
}

/** 0 for an index that holds no constant. */
export function tagOf(index: u32): u32 {
  const at = offsetAt(index);
  return at === 0 ? 0 : load<u8>(input + at - 1);
}

/** The offset of a constant that must have this tag. */
export function offsetOf(index: u32, tag: u32): u32 {
  const at = offsetAt(index);
  if (at === 0 || load<u8>(input + at - 1) !== tag) damaged(Damage.WrongKind, index, 0);
  return at;
}

export function symbolOfText(index: u32): u32 {
  const at = offsetOf(index, UTF8);
  return intern(input + at + 2, knownU2(at));
}

export function textIs(index: u32, expected: string): bool {
  const at = offsetOf(index, UTF8);
  if (knownU2(at) !== expected.length) return false;
  for (let place = 0; place < expected.length; place++)
    if (load<u8>(input + at + 2 + place) !== load<u16>(changetype<usize>(expected) + (place << 1))) return false;
  return true;
}
