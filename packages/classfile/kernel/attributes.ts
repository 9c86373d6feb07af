// JVMS §4.7.
import { Damage, damaged } from './host';
import { constantCount, MOST_ITEMS, poolEnd, skip, textIs, u1, u2, u4 } from './pool';

export const enum Attribute {
  Other = 1,
  Code,
  Signature,
  Exceptions,
  ConstantValue,
  AnnotationDefault,
  Record,
  BootstrapMethods,
  StackMapTable,
  VisibleAnnotations,
  InvisibleAnnotations,
  VisibleParameterAnnotations,
  InvisibleParameterAnnotations,
  VisibleTypeAnnotations,
  InvisibleTypeAnnotations,
}

const MAX_VALUE_DEPTH: u32 = 100;

/** The kind of an attribute, by the constant that holds its name. */
const kinds = memory.data(MOST_ITEMS);

export function forgetAttributes(): void {
  memory.fill(kinds, 0, constantCount);
}

function kindNamed(name: u32): Attribute {
  if (textIs(name, 'Code')) return Attribute.Code;
  if (textIs(name, 'Signature')) return Attribute.Signature;
  if (textIs(name, 'Exceptions')) return Attribute.Exceptions;
  if (textIs(name, 'ConstantValue')) return Attribute.ConstantValue;
  if (textIs(name, 'AnnotationDefault')) return Attribute.AnnotationDefault;
  if (textIs(name, 'Record')) return Attribute.Record;
  if (textIs(name, 'BootstrapMethods')) return Attribute.BootstrapMethods;
  if (textIs(name, 'StackMapTable')) return Attribute.StackMapTable;
  if (textIs(name, 'RuntimeVisibleAnnotations')) return Attribute.VisibleAnnotations;
  if (textIs(name, 'RuntimeInvisibleAnnotations')) return Attribute.InvisibleAnnotations;
  if (textIs(name, 'RuntimeVisibleParameterAnnotations')) return Attribute.VisibleParameterAnnotations;
  if (textIs(name, 'RuntimeInvisibleParameterAnnotations')) return Attribute.InvisibleParameterAnnotations;
  if (textIs(name, 'RuntimeVisibleTypeAnnotations')) return Attribute.VisibleTypeAnnotations;
  if (textIs(name, 'RuntimeInvisibleTypeAnnotations')) return Attribute.InvisibleTypeAnnotations;
  return Attribute.Other;
}

/** The kind of the attribute that starts at `at`. Its content starts six bytes later. */
export function kindAt(at: u32): Attribute {
  const name = u2(at);
  if (name >= constantCount || load<u8>(kinds + name) === 0) store<u8>(kinds + name, kindNamed(name));
  return load<u8>(kinds + name);
}

export function skipAttribute(at: u32): u32 {
  return skip(at + 6, u4(at + 2));
}

/** The offset after the table at `at`. */
export function skipAttributes(at: u32): u32 {
  let count = u2(at);
  for (at += 2; count > 0; count--) at = skipAttribute(at);
  return at;
}

/** The offset of the content of the first such attribute in the table at `at`, or 0. */
export function findAttribute(at: u32, kind: Attribute): u32 {
  let count = u2(at);
  for (at += 2; count > 0; count--, at = skipAttribute(at)) if (kindAt(at) === kind) return at + 6;
  return 0;
}

export function fieldsAt(): u32 {
  return poolEnd + 8 + u2(poolEnd + 6) * 2;
}

/** The offset of the exception table inside the `Code` attribute at `code` (JVMS §4.7.3). */
export function handlersAt(code: u32): u32 {
  return skip(code + 8, u4(code + 4));
}

export function codeAttributesAt(code: u32): u32 {
  const handlers = handlersAt(code);
  return handlers + 2 + u2(handlers) * 8;
}

export function isOfParameters(kind: Attribute): bool {
  return kind === Attribute.VisibleParameterAnnotations || kind === Attribute.InvisibleParameterAnnotations;
}

export function isOfTypes(kind: Attribute): bool {
  return kind >= Attribute.VisibleTypeAnnotations;
}

/** Moves past the target and the path that precede a type annotation (JVMS §4.7.20). */
export function skipTarget(at: u32): u32 {
  const target = u1(at++);
  if (target === 0x00 || target === 0x01 || target === 0x16) at += 1;
  else if (target === 0x40 || target === 0x41) at += 2 + u2(at) * 6;
  else if (target < 0x13 || target > 0x15) at += target >= 0x47 ? 3 : 2;
  return at + 1 + u1(at) * 2;
}

// The tags of element values that are more than a constant (JVMS §4.7.16.1): @ [ e c.
export const ANNOTATION_VALUE: u32 = 0x40;
export const ARRAY_VALUE: u32 = 0x5b;
export const ENUM_VALUE: u32 = 0x65;
export const CLASS_VALUE: u32 = 0x63;

export function valueTagAt(at: u32, depth: u32): u32 {
  if (depth > MAX_VALUE_DEPTH) damaged(Damage.NestsTooDeep, MAX_VALUE_DEPTH, 0);
  return u1(at);
}
