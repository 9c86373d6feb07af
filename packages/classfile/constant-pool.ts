import { fail } from '@nx-bnd/diagnostics';

/** Names the bytes in messages. An archive's `Entry` is one. */
export interface ClassOrigin {
  readonly origin: string;
  readonly file?: string;
}

// JVMS §4.4.
export const UTF8 = 1;
export const INTEGER = 3;
export const FLOAT = 4;
export const LONG = 5;
export const DOUBLE = 6;
export const CLASS = 7;
export const STRING = 8;
export const FIELD_REF = 9;
export const METHOD_REF = 10;
export const INTERFACE_METHOD_REF = 11;
export const NAME_AND_TYPE = 12;
export const METHOD_TYPE = 16;

/** The length of each kind of constant after its tag. 0 marks a tag that doesn't exist. */
const CONSTANT_LENGTHS = Uint8Array.of(0, 2, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2);

export type Constant = string | number | bigint;

/** A class file's bytes with the offsets of its constants. Everything else reads it in place, through this. */
export class ConstantPool {
  /** The offset after each constant's tag, or 0 for an unusable index. */
  readonly offsets: number[];
  readonly count: number;
  /** The offset of `access_flags`, which follows the pool. */
  readonly end: number;
  private texts?: (string | undefined)[];

  constructor(
    readonly bytes: Buffer,
    private readonly source: ClassOrigin,
  ) {
    if (bytes.length < 10 || this.u4(0) !== 0xcafebabe) this.damaged('it does not start as a class file does');
    const count = (this.count = this.u2(8));
    const offsets = (this.offsets = new Array<number>(count).fill(0));
    let at = 10;
    for (let index = 1; index < count; index++) {
      if (at + 3 > bytes.length) this.damaged('it is cut short');
      const tag = bytes[at++];
      const length = tag < CONSTANT_LENGTHS.length ? CONSTANT_LENGTHS[tag] : 0;
      if (length === 0) this.damaged(`constant ${index} has the unknown tag ${tag}`);
      offsets[index] = at;
      if (tag === UTF8) at += (bytes[at] << 8) | bytes[at + 1];
      else if (length === 8) index++;
      at += length;
    }
    this.end = at;
    if (at + 8 > bytes.length) this.damaged('it is cut short');
  }

  damaged(cause: string): never {
    const { origin, file } = this.source;
    return fail('class-damaged', `${origin} is not a sound class file: ${cause}`, {
      file,
      help: 'compile or download it again',
    });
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
    const offset = index < this.offsets.length ? this.offsets[index] : 0;
    return offset === 0 ? 0 : this.bytes[offset - 1];
  }

  /** The offset of a constant that must have this tag. */
  offsetOf(index: number, tag: number): number {
    if (this.tag(index) !== tag) this.damaged(`constant ${index} is not of the kind that its use needs`);
    return this.offsets[index];
  }

  text(index: number): string {
    const start = this.offsetOf(index, UTF8) + 2;
    this.texts ??= new Array<string | undefined>(this.offsets.length);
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

/** JVMS §4.4.7: NUL takes two bytes, and each half of a surrogate pair three. */
export function decodeModifiedUtf8(bytes: Buffer, start: number, end: number): string {
  const standard = bytes.toString(undefined, start, end);
  if (!standard.includes('\ufffd')) return standard;
  let text = '';
  for (let at = start; at < end; ) {
    const lead = bytes[at++];
    if (lead < 0x80) text += String.fromCharCode(lead);
    else if (lead < 0xe0) text += String.fromCharCode(((lead & 0x1f) << 6) | (bytes[at++] & 0x3f));
    else text += String.fromCharCode(((lead & 0x0f) << 12) | ((bytes[at++] & 0x3f) << 6) | (bytes[at++] & 0x3f));
  }
  return text;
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
