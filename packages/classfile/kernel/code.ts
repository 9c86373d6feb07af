// The classes that method bodies need (JVMS chapter 6).
import { Attribute, codeAttributesAt, findAttribute, handlersAt } from './attributes';
import { Damage, damaged } from './host';
import { noteClass, Use } from './packages';
import { CLASS, input, skip, tagOf, u1, u2, u4 } from './pool';

const LDC: u32 = 0x12;
const LDC_W: u32 = 0x13;
const IINC: u32 = 0x84;
const TABLESWITCH: u32 = 0xaa;
const LOOKUPSWITCH: u32 = 0xab;
const NEW: u32 = 0xbb;
const ANEWARRAY: u32 = 0xbd;
const CHECKCAST: u32 = 0xc0;
const INSTANCEOF: u32 = 0xc1;
const WIDE: u32 = 0xc4;
const MULTIANEWARRAY: u32 = 0xc5;

/** Each instruction's length by opcode, 16 to a row. 0 marks those that vary or don't exist. ../kernel.ts fills it. */
export const instructionLengths = memory.data(256);

/** Returns the offset after the instruction at `at`, in code that begins at `start`. */
function skipVarying(at: u32, start: u32): u32 {
  const opcode = u1(at);
  if (opcode === WIDE) return at + (u1(at + 1) === IINC ? 6 : 4);
  if (opcode !== TABLESWITCH && opcode !== LOOKUPSWITCH) damaged(Damage.UnknownInstruction, opcode, 0);
  const operands = at + 4 - ((at - start) & 3);
  const first = i64(i32(u4(operands + 4)));
  const bytes = opcode === TABLESWITCH ? 12 + max(0, i32(u4(operands + 8)) - first + 1) * 4 : 8 + max(0, first) * 8;
  return skip(operands, u32(min(bytes, i64(u32.MAX_VALUE))));
}

function noteIfClass(constant: u32): void {
  if (tagOf(constant) === CLASS) noteClass(constant, Use.Referred);
}

function noteFrameTypes(at: u32, count: u32): u32 {
  for (; count > 0; count--) {
    const tag = u1(at++);
    if (tag === 7) noteIfClass(u2(at));
    if (tag === 7 || tag === 8) at += 2;
  }
  return at;
}

/** JVMS §4.7.4. */
function noteFrames(at: u32): void {
  let count = u2(at);
  for (at += 2; count > 0; count--) {
    const kind = u1(at++);
    if (kind >= 247) at += 2;
    if ((kind >= 64 && kind < 128) || kind === 247) at = noteFrameTypes(at, 1);
    else if (kind >= 252 && kind < 255) at = noteFrameTypes(at, kind - 251);
    else if (kind === 255) {
      at = noteFrameTypes(at + 2, u2(at));
      at = noteFrameTypes(at + 2, u2(at));
    }
  }
}

/** Those in the instructions, the handlers and the stack map frames of the `Code` attribute at `code`. */
export function noteClassesInCode(code: u32): void {
  const start = code + 8;
  const end = handlersAt(code);
  for (let at = start; at < end;) {
    const opcode = u32(load<u8>(input + at));
    if (opcode === LDC) noteIfClass(u1(at + 1));
    else if (
      opcode === LDC_W ||
      opcode === NEW ||
      opcode === ANEWARRAY ||
      opcode === CHECKCAST ||
      opcode === INSTANCEOF ||
      opcode === MULTIANEWARRAY
    )
      noteIfClass(u2(at + 1));
    const length = u32(load<u8>(instructionLengths + opcode));
    at = length === 0 ? skipVarying(at, start) : at + length;
  }
  const attributes = codeAttributesAt(code);
  for (let handler = end + 2; handler < attributes; handler += 8) noteIfClass(u2(handler + 6));
  const frames = findAttribute(attributes, Attribute.StackMapTable);
  if (frames !== 0) noteFrames(frames);
}

/** JVMS §4.7.23. */
export function noteBootstrapArguments(at: u32): void {
  let count = u2(at);
  for (at += 2; count > 0; count--) {
    let left = u2(at + 2);
    for (at += 4; left > 0; left--, at += 2) noteIfClass(u2(at));
  }
}
