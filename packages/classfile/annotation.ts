import type { Cursor } from './constant-pool';

/** JVMS §4.7.16.1. Type names are internal ones, with slashes. A `char` is a string of one character. */
export type ElementValue =
  | { readonly kind: 'boolean'; readonly value: boolean }
  | { readonly kind: 'byte' | 'short' | 'int' | 'float' | 'double'; readonly value: number }
  | { readonly kind: 'long'; readonly value: bigint }
  | { readonly kind: 'char' | 'string'; readonly value: string }
  | { readonly kind: 'enum'; readonly type: string; readonly value: string }
  | { readonly kind: 'class'; readonly descriptor: string }
  | { readonly kind: 'annotation'; readonly annotation: Annotation }
  | { readonly kind: 'array'; readonly values: readonly ElementValue[] };

export interface Annotation {
  /** The internal name, such as `java/lang/Deprecated`. */
  readonly type: string;
  /** Retained at run time. */
  readonly visible: boolean;
  /** Only the elements that are written out. Defaults are on the annotation type's methods. */
  readonly elements: ReadonlyMap<string, ElementValue>;
}

const MAX_VALUE_DEPTH = 100;
const NUMBER_KINDS = { B: 'byte', S: 'short', I: 'int', F: 'float', D: 'double' } as const;

export function readAnnotation(cursor: Cursor, visible: boolean, depth = 0): Annotation {
  const type = cursor.text().slice(1, -1);
  const elements = new Map(cursor.list(() => [cursor.text(), readElementValue(cursor, visible, depth + 1)] as const));
  return { type, visible, elements };
}

export function readElementValue(cursor: Cursor, visible: boolean, depth = 0): ElementValue {
  const { pool } = cursor;
  if (depth > MAX_VALUE_DEPTH) pool.damaged(`its annotations nest deeper than ${MAX_VALUE_DEPTH}`);
  const tag = String.fromCharCode(cursor.u1());
  switch (tag) {
    case 'B':
    case 'S':
    case 'I':
    case 'F':
    case 'D':
      return { kind: NUMBER_KINDS[tag], value: Number(pool.constant(cursor.u2())) };
    case 'J': {
      const value = pool.constant(cursor.u2());
      return typeof value === 'bigint' ? { kind: 'long', value } : pool.damaged('an annotation value is not a long');
    }
    case 'Z':
      return { kind: 'boolean', value: pool.constant(cursor.u2()) !== 0 };
    case 'C':
      return { kind: 'char', value: String.fromCharCode(Number(pool.constant(cursor.u2()))) };
    case 's':
      return { kind: 'string', value: cursor.text() };
    case 'e':
      return { kind: 'enum', type: cursor.text().slice(1, -1), value: cursor.text() };
    case 'c':
      return { kind: 'class', descriptor: cursor.text() };
    case '@':
      return { kind: 'annotation', annotation: readAnnotation(cursor, visible, depth) };
    case '[':
      return { kind: 'array', values: cursor.list(() => readElementValue(cursor, visible, depth + 1)) };
    default:
      return pool.damaged('an annotation has a value of an unknown kind');
  }
}

/** Moves past the target and the path that precede a type annotation (JVMS §4.7.20). */
export function skipTypeAnnotationTarget(cursor: Cursor): void {
  const target = cursor.u1();
  let length: number;
  if (target === 0x00 || target === 0x01 || target === 0x16) length = 1;
  else if (target >= 0x13 && target <= 0x15) length = 0;
  else if (target === 0x40 || target === 0x41) length = cursor.u2() * 6;
  else length = target >= 0x47 ? 3 : 2;
  cursor.at += length;
  const pathLength = cursor.u1();
  cursor.at += pathLength * 2;
}
