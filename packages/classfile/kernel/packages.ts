// Gathers the packages that one class names, each as the symbol of its internal name.
import { CLASS, constantCount, input, knownU2, MOST_ITEMS, offsetOf, UTF8 } from './pool';
import { FIRST_MARK, intern, SECOND_MARK } from './symbols';
import { Words } from './words';

/** How a constant is used, which decides the lists that its packages go into. */
export const enum Use {
  None,
  Referred,
  Exposed,
}

const DOT: u32 = 0x2e;
const SLASH: u32 = 0x2f;
const COLON: u32 = 0x3a;
const LESS_THAN: u32 = 0x3c;
const CLASS_TYPE: u32 = 0x4c;
const TYPE_VARIABLE: u32 = 0x54;
const BRACKET: u32 = 0x5b;

export const referred = new Words();
export const exposed = new Words();
const uses = memory.data(MOST_ITEMS);
let classNumber: u32 = 0;

/** The class's own package is left out of both lists. */
export function beginClass(own: u32): void {
  classNumber++;
  referred.count = exposed.count = 0;
  memory.fill(uses, 0, constantCount);
  store<u32>(own + FIRST_MARK, classNumber);
  store<u32>(own + SECOND_MARK, classNumber);
}

export function useOf(constant: u32): Use {
  return constant < constantCount ? load<u8>(uses + constant) : Use.None;
}

export function isReferred(name: u32): bool {
  return load<u32>(name + FIRST_MARK) === classNumber;
}

function note(name: u32, use: Use): void {
  if (!isReferred(name)) {
    store<u32>(name + FIRST_MARK, classNumber);
    referred.add(name);
  }
  if (use === Use.Exposed && load<u32>(name + SECOND_MARK) !== classNumber) {
    store<u32>(name + SECOND_MARK, classNumber);
    exposed.add(name);
  }
}

/** 0 for an array of primitives. */
export function packageOfClass(constant: u32): u32 {
  const text = offsetOf(knownU2(offsetOf(constant, CLASS)), UTF8);
  let start = input + text + 2;
  let end = start + knownU2(text);
  if (start < end && load<u8>(start) === BRACKET) {
    while (start < end && load<u8>(start) === BRACKET) start++;
    if (start === end || load<u8>(start++) !== CLASS_TYPE) return 0;
  }
  while (end > start && load<u8>(--end) !== SLASH);
  return intern(start, u32(end - start));
}

export function noteClass(constant: u32, use: Use): void {
  if (useOf(constant) >= use) return;
  store<u8>(uses + constant, use);
  const name = packageOfClass(constant);
  if (name !== 0) note(name, use);
}

/** Eight bytes at a time: letters have the bit 0x40, and none of the marks in a signature has. */
function skipLetters(at: usize, end: usize): usize {
  for (; at < end; at += 8) {
    const others = ~load<u64>(at) & ((u64(0x40404040) << 32) | 0x40404040);
    if (others !== 0) return at + (u32(ctz(others)) >> 3);
  }
  return at;
}

/** A descriptor or a generic signature (JVMS §4.3, §4.7.9.1). */
export function noteSignature(constant: u32, use: Use): void {
  if (useOf(constant) >= use) return;
  store<u8>(uses + constant, use);
  const text = offsetOf(constant, UTF8);
  let at = input + text + 2;
  for (const end = at + knownU2(text); at < end;) {
    const lead = u32(load<u8>(at++));
    if (lead !== CLASS_TYPE && lead !== TYPE_VARIABLE && lead !== DOT) continue;
    const start = at;
    let lastSlash = at;
    let byte: u32 = 0;
    for (at = skipLetters(at, end); at < end; at = skipLetters(at + 1, end)) {
      byte = load<u8>(at);
      lastSlash = select(at, lastSlash, byte === SLASH);
      // A semicolon lies between the two.
      if (byte - COLON <= LESS_THAN - COLON || byte === DOT) break;
    }
    // A name that ends in a colon declares a type parameter.
    if (lead === CLASS_TYPE && byte !== COLON) note(intern(start, u32(lastSlash - start)), use);
  }
}
