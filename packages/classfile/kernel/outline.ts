// Where the members of a class are, and numbers by which those of two classes can be compared.
import {
  ANNOTATION_VALUE,
  ARRAY_VALUE,
  Attribute,
  codeAttributesAt,
  ENUM_VALUE,
  fieldsAt,
  forgetAttributes,
  isOfParameters,
  isOfTypes,
  kindAt,
  skipAttribute,
  skipAttributes,
  skipTarget,
  valueTagAt,
} from './attributes';
import { Damage, damaged } from './host';
import {
  CLASS,
  constantCount,
  input,
  knownU2,
  lengthOfKind,
  MOST_ITEMS,
  offsetAt,
  offsetOf,
  offsets,
  openClass,
  poolEnd,
  STRING,
  symbolOfText,
  tagOf,
  u1,
  u2,
  UTF8,
} from './pool';
import { intern } from './symbols';
import { Words } from './words';

const INTERFACE: u32 = 0x200;

/** Three words for each field, each method and the class: those of `Declaration` in ../member.ts. */
export const identities = memory.data((1 + 2 * MOST_ITEMS) * 3 * 4, 4);
const annotations = new Words();
const values = new Words();
let next: usize = 0;

function put(value: u32): void {
  store<u32>(next, value);
  next += 4;
}

function layOutMembers(at: u32): u32 {
  let count = u2(at);
  put(count);
  for (at += 2; count > 0; count--) {
    put(at);
    at = skipAttributes(at + 6);
  }
  return at;
}

/**
 * After the constants in `offsets` come the offset of `access_flags`, the number of fields and the offset of each, the
 * same for methods, and the offset of the class's attributes. Returns the number of all these words.
 */
export function layOut(length: u32): u32 {
  openClass(length);
  next = offsets + constantCount * 4;
  put(poolEnd);
  const attributes = layOutMembers(layOutMembers(fieldsAt()));
  skipAttributes(attributes);
  put(attributes);
  return u32(next - offsets) >> 2;
}

/** Puts a constant's kind and value, which do not depend on its index in the pool. */
function addConstant(to: Words, constant: u32): void {
  const tag = tagOf(constant);
  const at = offsetAt(constant);
  to.add(tag);
  if (tag === UTF8) to.add(symbolOfText(constant));
  else if (tag === STRING) to.add(symbolOfText(knownU2(at)));
  else if (tag !== 0 && tag < CLASS) to.add(intern(input + at, lengthOfKind(tag)));
  else damaged(Damage.WrongKind, constant, 0);
}

function addAnnotation(to: Words, at: u32, depth: u32): u32 {
  let count = u2(at + 2);
  to.add(symbolOfText(u2(at)));
  to.add(count);
  for (at += 4; count > 0; count--) {
    to.add(symbolOfText(u2(at)));
    at = addValue(to, at + 2, depth + 1);
  }
  return at;
}

function addValue(to: Words, at: u32, depth: u32): u32 {
  const tag = valueTagAt(at, depth);
  to.add(tag);
  if (tag === ANNOTATION_VALUE) return addAnnotation(to, at + 1, depth);
  let operand = u2(at + 1);
  at += 3;
  if (tag === ARRAY_VALUE) {
    for (to.add(operand); operand > 0; operand--) at = addValue(to, at, depth + 1);
    return at;
  }
  addConstant(to, operand);
  if (tag !== ENUM_VALUE) return at;
  addConstant(to, u2(at));
  return at + 2;
}

function addAnnotations(at: u32, kind: Attribute): void {
  for (let tables = isOfParameters(kind) ? u1(at++) : 1; tables > 0; tables--) {
    let count = u2(at);
    for (at += 2; count > 0; count--) {
      annotations.add(kind);
      at = addAnnotation(annotations, isOfTypes(kind) ? skipTarget(at) : at, 0);
    }
  }
}

function addTypeAnnotationsInCode(code: u32): void {
  let at = codeAttributesAt(code);
  let count = u2(at);
  for (at += 2; count > 0; count--, at = skipAttribute(at))
    if (isOfTypes(kindAt(at))) addAnnotations(at + 6, kindAt(at));
}

/** Puts the last two words of a declaration whose attributes are at `at`, and returns the offset after them. */
function identifyAttributes(at: u32, owner: u32): u32 {
  values.add(owner);
  values.add(u2(poolEnd) & INTERFACE);
  let count = u2(at);
  for (at += 2; count > 0; count--, at = skipAttribute(at)) {
    const kind = kindAt(at);
    if (kind === Attribute.Code) addTypeAnnotationsInCode(at + 6);
    else if (kind === Attribute.ConstantValue) addConstant(values, u2(at + 6));
    else if (kind === Attribute.AnnotationDefault) addValue(values, at + 6, 0);
    else if (kind >= Attribute.VisibleAnnotations) addAnnotations(at + 6, kind);
  }
  const annotated = annotations.count === 0 ? 0 : annotations.take();
  values.add(annotated);
  put(annotated);
  put(values.take());
  return at;
}

function identifyMembers(at: u32, owner: u32): u32 {
  let count = u2(at);
  for (at += 2; count > 0; count--) {
    values.add(symbolOfText(u2(at + 2)));
    values.add(symbolOfText(u2(at + 4)));
    put(values.take());
    at = identifyAttributes(at + 6, owner);
  }
  return at;
}

/** Fills `identities`, and returns the number of words. */
export function identify(length: u32): u32 {
  openClass(length);
  forgetAttributes();
  annotations.count = values.count = 0;
  next = identities;
  const name = symbolOfText(knownU2(offsetOf(u2(poolEnd + 2), CLASS)));
  const attributes = identifyMembers(identifyMembers(fieldsAt(), name), name);
  put(name);
  identifyAttributes(attributes, name);
  return u32(next - identities) >> 2;
}
