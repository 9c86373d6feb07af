// Local variable tables, `InnerClasses`, `permits` and invisible annotations link nothing, so they don't count.
import {
  ANNOTATION_VALUE,
  ARRAY_VALUE,
  Attribute,
  CLASS_VALUE,
  codeAttributesAt,
  ENUM_VALUE,
  fieldsAt,
  findAttribute,
  forgetAttributes,
  isOfParameters,
  isOfTypes,
  kindAt,
  skipAttribute,
  skipTarget,
  valueTagAt,
} from './attributes';
import { noteBootstrapArguments, noteClassesInCode } from './code';
import { Damage, damaged } from './host';
import {
  beginClass,
  exposed,
  isReferred,
  noteClass,
  noteSignature,
  packageOfClass,
  referred,
  Use,
  useOf,
} from './packages';
import {
  CLASS,
  constantCount,
  FIELD_REF,
  INTERFACE_METHOD_REF,
  knownU2,
  METHOD_TYPE,
  NAME_AND_TYPE,
  offsetAt,
  offsetOf,
  openClass,
  poolEnd,
  symbolOfText,
  tagOf,
  textIs,
  u1,
  u2,
  UTF8,
} from './pool';
import { Words } from './words';

const PUBLIC: u32 = 0x1;
const PROTECTED: u32 = 0x4;

const annotationTypes = new Words();
const bodies = new Words();
const interfaces = new Words();
const traits = new Words();
let mayReflect = false;
let hasTypeAnnotations = false;

function keepAnnotationType(constant: u32): void {
  const type = symbolOfText(constant);
  for (let index: u32 = 0; index < annotationTypes.count; index++) if (annotationTypes.at(index) === type) return;
  annotationTypes.add(type);
}

// Each of these returns the offset after what it scans. With `Use.None` it only moves on (JVMS §4.7.16).
function scanAnnotation(at: u32, use: Use, depth: u32): u32 {
  noteSignature(u2(at), use);
  let count = u2(at + 2);
  for (at += 4; count > 0; count--) at = scanValue(at + 2, use, depth + 1);
  return at;
}

function scanValue(at: u32, use: Use, depth: u32): u32 {
  const tag = valueTagAt(at, depth);
  if (tag === ANNOTATION_VALUE) return scanAnnotation(at + 1, use, depth);
  let operand = u2(at + 1);
  at += 3;
  if (tag === ARRAY_VALUE) for (; operand > 0; operand--) at = scanValue(at, use, depth + 1);
  else if (tag === ENUM_VALUE || tag === CLASS_VALUE) noteSignature(operand, use);
  return tag === ENUM_VALUE ? at + 2 : at;
}

function scanAnnotations(at: u32, kind: Attribute, use: Use): void {
  const isInvisible = kind === Attribute.InvisibleAnnotations || kind === Attribute.InvisibleParameterAnnotations;
  for (let tables = isOfParameters(kind) ? u1(at++) : 1; tables > 0; tables--) {
    let count = u2(at);
    for (at += 2; count > 0; count--) {
      if (isOfTypes(kind)) at = skipTarget(at);
      else keepAnnotationType(u2(at));
      at = scanAnnotation(at, isInvisible ? Use.None : use, 0);
    }
  }
}

function scanClasses(at: u32, use: Use): void {
  for (let count = u2(at); count > 0; count--) noteClass(u2((at += 2)), use);
}

function scanRecord(at: u32): void {
  let count = u2(at);
  for (at += 2; count > 0; count--) at = scanAttributes(at + 4, Use.Referred, false);
}

function scanAttributes(at: u32, use: Use, ofClass: bool): u32 {
  let count = u2(at);
  for (at += 2; count > 0; count--) {
    const kind = kindAt(at);
    const content = at + 6;
    at = skipAttribute(at);
    if (kind === Attribute.Code) bodies.add(content);
    else if (kind === Attribute.Signature) noteSignature(u2(content), use);
    else if (kind === Attribute.Exceptions) scanClasses(content, use);
    else if (kind === Attribute.AnnotationDefault) scanValue(content, use, 0);
    else if (kind === Attribute.Record && ofClass) scanRecord(content);
    else if (kind >= Attribute.VisibleAnnotations && kind !== Attribute.InvisibleTypeAnnotations)
      scanAnnotations(content, kind, use);
  }
  return at;
}

function scanMembers(at: u32, classUse: Use): u32 {
  let count = u2(at);
  for (at += 2; count > 0; count--) {
    const use = u2(at) & (PUBLIC | PROTECTED) ? classUse : Use.Referred;
    noteSignature(u2(at + 4), use);
    at = scanAttributes(at + 6, use, false);
  }
  return at;
}

/** The owners and types of the members that the class uses. */
function scanLinkedConstants(): void {
  for (let index: u32 = 1; index < constantCount; index++) {
    const tag = tagOf(index);
    const first = knownU2(offsetAt(index));
    if (tag === UTF8) {
      if (first === 29 && textIs(index, 'RuntimeVisibleTypeAnnotations')) hasTypeAnnotations = true;
    } else if (tag >= FIELD_REF && tag <= INTERFACE_METHOD_REF) noteClass(first, Use.Referred);
    else if (tag === METHOD_TYPE) noteSignature(first, Use.Referred);
    else if (tag === NAME_AND_TYPE) {
      noteSignature(knownU2(offsetAt(index) + 2), Use.Referred);
      // The methods that ../reflection.ts looks for.
      if (textIs(first, 'forName') || textIs(first, 'class$') || textIs(first, 'newProxyInstance')) mayReflect = true;
    }
  }
}

/** A class constant may be left over from an inlined value. Bytecode is read only if one would add a package. */
function hasUnsettledClass(): bool {
  for (let index: u32 = 1; index < constantCount; index++) {
    if (tagOf(index) !== CLASS || useOf(index) !== Use.None) continue;
    const name = packageOfClass(index);
    if (name !== 0 && !isReferred(name)) return true;
  }
  return false;
}

function scanBodies(classAttributes: u32): void {
  const count = bodies.count;
  if (hasTypeAnnotations)
    for (let index: u32 = 0; index < count; index++)
      scanAttributes(codeAttributesAt(bodies.at(index)), Use.Referred, false);
  if (!hasUnsettledClass()) return;
  for (let index: u32 = 0; index < count; index++) noteClassesInCode(bodies.at(index));
  const bootstraps = findAttribute(classAttributes, Attribute.BootstrapMethods);
  if (bootstraps !== 0) noteBootstrapArguments(bootstraps);
}

/** The offset of the length of the class's name, which follows it. */
export function nameAt(): u32 {
  return offsetOf(knownU2(offsetOf(knownU2(poolEnd + 2), CLASS)), UTF8);
}

function listForeignInterfaces(own: u32): u32 {
  let at = poolEnd + 6;
  for (let count = u2(at); count > 0; count--) {
    const constant = u2((at += 2));
    if (packageOfClass(constant) !== own) interfaces.add(symbolOfText(knownU2(offsetOf(constant, CLASS))));
  }
  return interfaces.take();
}

/** Returns the symbol of a list, which ../references.ts reads. Many classes share it. */
export function scan(length: u32): u32 {
  openClass(length);
  forgetAttributes();
  annotationTypes.count = bodies.count = 0;
  mayReflect = hasTypeAnnotations = false;
  const access = u2(poolEnd);
  const use = access & PUBLIC ? Use.Exposed : Use.Referred;
  const own = packageOfClass(u2(poolEnd + 2));
  if (own === 0) damaged(Damage.DeclaresArray, 0, 0);
  beginClass(own);

  if (u2(poolEnd + 4) !== 0) noteClass(u2(poolEnd + 4), use);
  scanClasses(poolEnd + 6, use);
  const classAttributes = scanMembers(scanMembers(fieldsAt(), use), use);
  scanAttributes(classAttributes, use, true);
  scanLinkedConstants();
  scanBodies(classAttributes);

  traits.add(own);
  traits.add(u2(6));
  traits.add(access);
  traits.add(referred.take());
  traits.add(exposed.take());
  traits.add(listForeignInterfaces(own));
  traits.add(annotationTypes.take());
  traits.add(u32(mayReflect));
  return traits.take();
}
