import { damagedClass, kernel, type ClassOrigin } from './kernel';
import { decodeModifiedUtf8 } from './names';

// JVMS §4.4.
const UTF8 = 1;
const INTEGER = 3;
const FLOAT = 4;
const LONG = 5;
const DOUBLE = 6;
export const CLASS = 7;
export const STRING = 8;
export const FIELD_REF = 9;
export const METHOD_REF = 10;
export const NAME_AND_TYPE = 12;
export const METHOD_TYPE = 16;

export type Constant = string | number | bigint;

/** A class file's bytes with the offsets of its constants. Everything else reads it in place, through this. */
export class ConstantPool {
  /** The offset after each constant's tag, or 0 for an unusable index. From `count` on, the offsets of the members. */
  readonly offsets: Int32Array;
  readonly count: number;
  private texts?: (string | undefined)[];
  private symbols?: Int32Array;

  constructor(
    readonly bytes: Buffer,
    private readonly source: ClassOrigin,
  ) {
    this.offsets = kernel().layOut(bytes, source);
    this.count = this.u2(8);
  }

  /** Three symbols for each field, each method and the class. */
  get identities(): Int32Array {
    return (this.symbols ??= kernel().identify(this.bytes, this.source));
  }

  damaged(cause: string): never {
    return damagedClass(this.source, cause);
  }

  u1(at: number): number {
    if (at >= this.bytes.length) this.damaged('it is cut short');
    return this.bytes[at];
  }

  u2(at: number): number {
    const { bytes } = this;
    if (at + 2 > bytes.length) this.damaged('it is cut short');
    return (bytes[at] << 8) | bytes[at + 1];
  }

  u4(at: number): number {
    return this.u2(at) * 0x10000 + this.u2(at + 2);
  }

  /** 0 for an index that holds no constant. */
  tag(index: number): number {
    const offset = index < this.count ? this.offsets[index] : 0;
    return offset === 0 ? 0 : this.bytes[offset - 1];
  }

  /** The offset of a constant that must have this tag. */
  offsetOf(index: number, tag: number): number {
    if (this.tag(index) !== tag) this.damaged(`constant ${index} is not of the kind that its use needs`);
    return this.offsets[index];
  }

  text(index: number): string {
    const start = this.offsetOf(index, UTF8) + 2;
    this.texts ??= new Array<string | undefined>(this.count);
    return (this.texts[index] ??= decodeModifiedUtf8(this.bytes, start, start + this.u2(start - 2)));
  }

  /** Compares a text constant with an ASCII string, without decoding it. */
  textIs(index: number, expected: string): boolean {
    const { bytes } = this;
    const at = this.offsetOf(index, UTF8);
    if (((bytes[at] << 8) | bytes[at + 1]) !== expected.length) return false;
    for (let i = 0; i < expected.length; i++) if (bytes[at + 2 + i] !== expected.charCodeAt(i)) return false;
    return true;
  }

  /** The name in a class, module or package constant. */
  name(index: number, tag = CLASS): string {
    return this.text(this.u2(this.offsetOf(index, tag)));
  }

  constant(index: number): Constant {
    const at = this.offsets[index];
    switch (this.tag(index)) {
      case INTEGER:
        return this.bytes.readInt32BE(at);
      case FLOAT:
        return this.bytes.readFloatBE(at);
      case LONG:
        return this.bytes.readBigInt64BE(at);
      case DOUBLE:
        return this.bytes.readDoubleBE(at);
      case STRING:
        return this.text(this.u2(at));
      default:
        return this.text(index);
    }
  }
}

/** Reads forward from an offset. */
export class Cursor {
  constructor(
    readonly pool: ConstantPool,
    public at: number,
  ) {}

  u1(): number {
    return this.pool.u1(this.at++);
  }

  u2(): number {
    return this.pool.u2((this.at += 2) - 2);
  }

  text(): string {
    return this.pool.text(this.u2());
  }

  optionalText(): string | undefined {
    const index = this.u2();
    return index === 0 ? undefined : this.pool.text(index);
  }

  name(tag = CLASS): string {
    return this.pool.name(this.u2(), tag);
  }

  optionalName(): string | undefined {
    const index = this.u2();
    return index === 0 ? undefined : this.pool.name(index);
  }

  /** A table: its length, then that many items. */
  list<T>(item: () => T, count = this.u2()): T[] {
    const items: T[] = [];
    while (items.length < count) items.push(item());
    return items;
  }
}

/** The offset after the attribute table at `at` (JVMS §4.7). */
export function skipAttributes(pool: ConstantPool, at: number): number {
  let count = pool.u2(at);
  for (at += 2; count > 0; count--) at += 6 + pool.u4(at + 2);
  if (at > pool.bytes.length) pool.damaged('it is cut short');
  return at;
}

/** The offset of the content of the named attribute in the table at `at`, or 0. */
export function findAttribute(pool: ConstantPool, at: number, name: string): number {
  let count = pool.u2(at);
  for (at += 2; count > 0; count--) {
    if (pool.textIs(pool.u2(at), name)) return at + 6;
    at += 6 + pool.u4(at + 2);
  }
  return 0;
}
