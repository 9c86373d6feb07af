import { CLASS, Cursor, findAttribute, type ConstantPool } from './constant-pool';
import { INSTRUCTION_LENGTHS } from './instruction-lengths';
import { codeAttributesAt } from './member';

// JVMS chapter 6.
export const LDC = 0x12;
export const LDC_W = 0x13;
export const AASTORE = 0x53;
export const INVOKESTATIC = 0xb8;
export const ANEWARRAY = 0xbd;
const IINC = 0x84;
const TABLESWITCH = 0xaa;
const LOOKUPSWITCH = 0xab;
const WIDE = 0xc4;

function lengthOf(pool: ConstantPool, at: number, codeStart: number): number {
  const opcode = pool.bytes[at];
  const fixed = INSTRUCTION_LENGTHS[opcode];
  if (fixed > 0) return fixed;
  if (opcode === WIDE) return pool.u1(at + 1) === IINC ? 6 : 4;
  const padded = 4 - ((at - codeStart) & 3);
  const operand = (index: number): number => pool.u4(at + padded + index * 4) | 0;
  if (opcode === TABLESWITCH) return padded + 12 + Math.max(0, operand(2) - operand(1) + 1) * 4;
  if (opcode === LOOKUPSWITCH) return padded + 8 + Math.max(0, operand(1)) * 8;
  return pool.damaged(`a method has the unknown instruction ${opcode}`);
}

/** `ldc_w`, `ldc2_w`, field access, calls, `new`, `anewarray`, `checkcast`, `instanceof` and `multianewarray`. */
function hasWideConstant(opcode: number): boolean {
  if (opcode < 0xb2) return opcode === LDC_W || opcode === 0x14;
  return opcode <= 0xbb || opcode === ANEWARRAY || opcode === 0xc0 || opcode === 0xc1 || opcode === 0xc5;
}

/** Visits the instructions of the `Code` attribute at `code`, each with the constant that it uses, or 0. */
export function forEachInstruction(
  pool: ConstantPool,
  code: number,
  visit: (opcode: number, constant: number) => void,
): void {
  const { bytes } = pool;
  const start = code + 8;
  const end = start + pool.u4(code + 4);
  if (end > bytes.length) pool.damaged('it is cut short');
  for (let at = start; at < end; at += lengthOf(pool, at, start)) {
    const opcode = bytes[at];
    visit(opcode, opcode === LDC ? pool.u1(at + 1) : hasWideConstant(opcode) ? pool.u2(at + 1) : 0);
  }
}

/** Visits the constants that a method body needs: in its instructions, its handlers and its stack map frames. */
export function forEachConstantInCode(pool: ConstantPool, code: number, visit: (constant: number) => void): void {
  forEachInstruction(pool, code, (_, constant) => constant !== 0 && visit(constant));
  const attributes = codeAttributesAt(pool, code);
  for (let handler = code + 10 + pool.u4(code + 4); handler < attributes; handler += 8)
    if (pool.tag(pool.u2(handler + 6)) === CLASS) visit(pool.u2(handler + 6));
  const frames = findAttribute(pool, attributes, 'StackMapTable');
  if (frames !== 0) forEachFrameType(new Cursor(pool, frames), visit);
}

/** JVMS §4.7.4. */
function forEachFrameType(cursor: Cursor, visit: (constant: number) => void): void {
  const types = (count: number): void => {
    for (; count > 0; count--) {
      const tag = cursor.u1();
      if (tag === 7) visit(cursor.u2());
      else if (tag === 8) cursor.u2();
    }
  };
  for (let count = cursor.u2(); count > 0; count--) {
    const kind = cursor.u1();
    if (kind >= 247) cursor.u2();
    if ((kind >= 64 && kind < 128) || kind === 247) types(1);
    else if (kind >= 252 && kind < 255) types(kind - 251);
    else if (kind === 255) {
      types(cursor.u2());
      types(cursor.u2());
    }
  }
}
