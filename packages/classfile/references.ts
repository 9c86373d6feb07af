import { MAX_VALUE_DEPTH, skipTypeAnnotationTarget } from './annotation';
import { forEachConstantInCode } from './bytecode';
import {
  CLASS,
  ConstantPool,
  Cursor,
  FIELD_REF,
  findAttribute,
  INTERFACE_METHOD_REF,
  METHOD_TYPE,
  NAME_AND_TYPE,
  UTF8,
  type ClassOrigin,
} from './constant-pool';
import { ACCESS, codeAttributesAt } from './member';
import { PackageTable, type PackageSlot } from './package-table';
import { findReflection, isReflectiveName, type Reflection } from './reflection';

/** What a bundle's manifest needs to know of one class. Packages are dotted, and leave out the class's own. */
export interface ClassSummary {
  readonly name: string;
  readonly package: string;
  readonly major: number;
  readonly access: number;
  readonly interfaces: readonly string[];
  /** The packages that the class needs at run time. */
  readonly referred: readonly string[];
  /** Those of them that show in its public and protected signatures. */
  readonly exposed: readonly string[];
  /** Of the annotations on the class, its members and their parameters, of both retentions. */
  readonly annotationTypes: readonly string[];
  readonly reflection: Reflection | undefined;
}

const [SLASH, SEMICOLON, COLON, DOT, LESS_THAN, BRACKET, CLASS_TYPE, TYPE_VARIABLE] = Buffer.from('/;:.<[LT');

// How far a constant has been scanned.
const REFERRED = 1;
const EXPOSED = 2;
type Use = typeof REFERRED | typeof EXPOSED;

const ATTRIBUTES = [
  'Code',
  'Signature',
  'Exceptions',
  'RuntimeVisibleAnnotations',
  'RuntimeInvisibleAnnotations',
  'RuntimeVisibleParameterAnnotations',
  'RuntimeInvisibleParameterAnnotations',
  'RuntimeVisibleTypeAnnotations',
  'AnnotationDefault',
  'Record',
] as const;
const UNKNOWN_ATTRIBUTE = ATTRIBUTES.length + 1;
const NONE: readonly string[] = [];

/**
 * Finds the packages that classes refer to, working on their bytes. One scanner serves many classes.
 * Local variable tables, `InnerClasses`, `permits` and invisible annotations link nothing, so they don't count.
 */
export class ReferenceScanner {
  private readonly packages = new PackageTable();
  private readonly scanned = new Uint8Array(0x10000);
  private readonly attributeKinds = new Uint8Array(0x10000);
  private classNumber = 0;
  private pool!: ConstantPool;
  private referred: string[] = [];
  private exposed: string[] = [];
  private annotationTypes = NONE;
  private bodies: number[] = [];
  private mayReflect = false;
  private hasTypeAnnotations = false;

  scan(bytes: Buffer, source: ClassOrigin): ClassSummary {
    const pool = this.begin(new ConstantPool(bytes, source));
    const access = pool.u2(pool.end);
    const use = access & ACCESS.public ? EXPOSED : REFERRED;
    const own = this.packageOfClass(pool.u2(pool.end + 2)) ?? pool.damaged('it declares an array');
    own.referredIn = own.exposedIn = this.classNumber;

    if (pool.u2(pool.end + 4) !== 0) this.classConstant(pool.u2(pool.end + 4), use);
    const interfaces: string[] = [];
    let at = pool.end + 8;
    for (let count = pool.u2(at - 2); count > 0; count--, at += 2) {
      this.classConstant(pool.u2(at), use);
      interfaces.push(pool.name(pool.u2(at)));
    }
    const classAttributes = this.members(this.members(at, use), use);
    this.attributes(classAttributes, use, true);
    this.linkedConstants();
    this.methodBodies(classAttributes);

    const { referred, exposed, annotationTypes } = this;
    const name = pool.name(pool.u2(pool.end + 2));
    const reflection = this.reflection();
    return {
      name,
      package: own.name,
      major: pool.u2(6),
      access,
      interfaces,
      referred,
      exposed,
      annotationTypes,
      reflection,
    };
  }

  private begin(pool: ConstantPool): ConstantPool {
    this.classNumber++;
    this.scanned.fill(0, 0, pool.count);
    this.attributeKinds.fill(0, 0, pool.count);
    this.referred = [];
    this.exposed = [];
    this.bodies = [];
    this.annotationTypes = NONE;
    this.mayReflect = this.hasTypeAnnotations = false;
    return (this.pool = pool);
  }

  private note(slot: PackageSlot, use: Use): void {
    if (slot.referredIn !== this.classNumber) {
      slot.referredIn = this.classNumber;
      this.referred.push(slot.name);
    }
    if (use === EXPOSED && slot.exposedIn !== this.classNumber) {
      slot.exposedIn = this.classNumber;
      this.exposed.push(slot.name);
    }
  }

  /** Undefined for an array of primitives. */
  private packageOfClass(constant: number): PackageSlot | undefined {
    const { pool } = this;
    const { bytes } = pool;
    const text = pool.offsetOf(pool.u2(pool.offsetOf(constant, CLASS)), UTF8);
    let start = text + 2;
    let end = start + ((bytes[text] << 8) | bytes[text + 1]);
    if (bytes[start] === BRACKET) {
      while (bytes[start] === BRACKET) start++;
      if (bytes[start++] !== CLASS_TYPE || start > end) return undefined;
    }
    while (end > start && bytes[--end] !== SLASH);
    return this.packages.find(bytes, start, end);
  }

  private classConstant(constant: number, use: Use): void {
    if (this.scanned[constant] >= use) return;
    this.scanned[constant] = use;
    const slot = this.packageOfClass(constant);
    if (slot !== undefined) this.note(slot, use);
  }

  private signatureConstant(constant: number, use: Use): void {
    if (this.scanned[constant] >= use) return;
    this.scanned[constant] = use;
    const { bytes } = this.pool;
    const text = this.pool.offsetOf(constant, UTF8);
    this.signature(bytes, text + 2, text + 2 + ((bytes[text] << 8) | bytes[text + 1]), use);
  }

  /** A descriptor or a generic signature (JVMS §4.3, §4.7.9.1). */
  private signature(bytes: Buffer, at: number, end: number, use: Use): void {
    while (at < end) {
      const lead = bytes[at++];
      if (lead !== CLASS_TYPE && lead !== TYPE_VARIABLE && lead !== DOT) continue;
      const start = at;
      let lastSlash = at;
      let byte = 0;
      for (; at < end; at++) {
        byte = bytes[at];
        if (byte > LESS_THAN) continue;
        if (byte === SLASH) lastSlash = at;
        else if (byte === SEMICOLON || byte === LESS_THAN || byte === COLON || byte === DOT) break;
      }
      // A name that ends in a colon declares a type parameter.
      if (lead === CLASS_TYPE && byte !== COLON) this.note(this.packages.find(bytes, start, lastSlash), use);
    }
  }

  /** Returns the offset after the table of fields or methods at `at`. */
  private members(at: number, classUse: Use): number {
    const { pool } = this;
    let count = pool.u2(at);
    for (at += 2; count > 0; count--) {
      const use = pool.u2(at) & (ACCESS.public | ACCESS.protected) ? classUse : REFERRED;
      this.signatureConstant(pool.u2(at + 4), use);
      at = this.attributes(at + 6, use, false);
    }
    return at;
  }

  /** Returns the offset after the attribute table at `at`. */
  private attributes(at: number, use: Use, ofClass: boolean): number {
    const { pool } = this;
    let count = pool.u2(at);
    for (at += 2; count > 0; count--) {
      const name = pool.u2(at);
      const kind = (this.attributeKinds[name] ||=
        ATTRIBUTES.findIndex((it) => pool.textIs(name, it)) + 1 || UNKNOWN_ATTRIBUTE);
      const content = at + 6;
      at = content + pool.u4(at + 2);
      if (at > pool.bytes.length) pool.damaged('it is cut short');
      if (kind === 1) this.bodies.push(content);
      else if (kind === 2) this.signatureConstant(pool.u2(content), use);
      else if (kind !== UNKNOWN_ATTRIBUTE)
        this.rareAttribute(ATTRIBUTES[kind - 1], new Cursor(pool, content), use, ofClass);
    }
    return at;
  }

  private rareAttribute(name: (typeof ATTRIBUTES)[number], cursor: Cursor, use: Use, ofClass: boolean): void {
    if (name === 'AnnotationDefault') return this.elementValue(cursor, use, 0);
    if (name === 'Record' && !ofClass) return;
    const visibleUse = name.startsWith('RuntimeVisible') ? use : undefined;
    for (let tables = name.endsWith('ParameterAnnotations') ? cursor.u1() : 1; tables > 0; tables--)
      for (let count = cursor.u2(); count > 0; count--) {
        if (name === 'Exceptions') this.classConstant(cursor.u2(), use);
        else if (name === 'Record') cursor.at = this.attributes(cursor.at + 4, REFERRED, false);
        else {
          if (name === 'RuntimeVisibleTypeAnnotations') skipTypeAnnotationTarget(cursor);
          else this.keepAnnotationType(this.pool.text(this.pool.u2(cursor.at)).slice(1, -1));
          this.annotation(cursor, visibleUse, 0);
        }
      }
  }

  private keepAnnotationType(type: string): void {
    if (!this.annotationTypes.includes(type)) this.annotationTypes = [...this.annotationTypes, type];
  }

  /** Without a `use`, it only moves past the annotation (JVMS §4.7.16). */
  private annotation(cursor: Cursor, use: Use | undefined, depth: number): void {
    const type = cursor.u2();
    if (use) this.signatureConstant(type, use);
    for (let count = cursor.u2(); count > 0; count--) {
      cursor.u2();
      this.elementValue(cursor, use, depth + 1);
    }
  }

  private elementValue(cursor: Cursor, use: Use | undefined, depth: number): void {
    if (depth > MAX_VALUE_DEPTH) this.pool.damaged(`its annotations nest deeper than ${MAX_VALUE_DEPTH}`);
    const tag = String.fromCharCode(cursor.u1());
    if (tag === '@') return this.annotation(cursor, use, depth);
    const operand = cursor.u2();
    if (tag === '[') for (let count = operand; count > 0; count--) this.elementValue(cursor, use, depth + 1);
    else if (use && (tag === 'e' || tag === 'c')) this.signatureConstant(operand, use);
    if (tag === 'e') cursor.u2();
  }

  /** The owners and types of the members that the class uses. */
  private linkedConstants(): void {
    const { pool } = this;
    const { bytes, offsets, count } = pool;
    for (let index = 1; index < count; index++) {
      const at = offsets[index];
      if (at === 0) continue;
      const tag = bytes[at - 1];
      const first = (bytes[at] << 8) | bytes[at + 1];
      if (tag === UTF8) this.hasTypeAnnotations ||= first === 29 && pool.textIs(index, 'RuntimeVisibleTypeAnnotations');
      else if (tag >= FIELD_REF && tag <= INTERFACE_METHOD_REF) this.classConstant(first, REFERRED);
      else if (tag === METHOD_TYPE) this.signatureConstant(first, REFERRED);
      else if (tag === NAME_AND_TYPE) {
        this.signatureConstant((bytes[at + 2] << 8) | bytes[at + 3], REFERRED);
        this.mayReflect ||= isReflectiveName(pool, first);
      }
    }
  }

  /** A class constant may be left over from an inlined value. Bytecode is read only if one would add a package. */
  private hasUnsettledClass(): boolean {
    const { pool, scanned } = this;
    for (let index = 1; index < pool.count; index++) {
      if (scanned[index] !== 0 || pool.tag(index) !== CLASS) continue;
      const slot = this.packageOfClass(index);
      if (slot !== undefined && slot.referredIn !== this.classNumber) return true;
    }
    return false;
  }

  private methodBodies(classAttributes: number): void {
    const { pool, bodies } = this;
    if (this.hasTypeAnnotations)
      for (const code of [...bodies]) this.attributes(codeAttributesAt(pool, code), REFERRED, false);
    if (!this.hasUnsettledClass()) return;
    const visit = (constant: number): void => {
      if (pool.tag(constant) === CLASS) this.classConstant(constant, REFERRED);
    };
    for (const code of bodies) forEachConstantInCode(pool, code, visit);
    const cursor = new Cursor(pool, findAttribute(pool, classAttributes, 'BootstrapMethods'));
    if (cursor.at !== 0) cursor.list(() => [cursor.u2(), cursor.list(() => visit(cursor.u2()))]);
  }

  private reflection(): Reflection | undefined {
    if (!this.mayReflect) return undefined;
    const found: Reflection = { loaded: [], proxied: [] };
    for (const code of this.bodies) findReflection(this.pool, code, found);
    return found;
  }
}
