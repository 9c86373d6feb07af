import { ConstantPool, Cursor, findAttribute, skipAttributes } from './constant-pool';
import type { ClassOrigin } from './kernel';
import { Declaration, Member } from './member';

/** A row of `InnerClasses` (JVMS §4.7.6). A local class has no outer name, and an anonymous one no simple name. */
export interface InnerClass {
  readonly name: string;
  readonly outerName: string | undefined;
  readonly simpleName: string | undefined;
  readonly access: number;
}

/**
 * After the constants, `offsets` holds those of the flags and of the attributes, and the numbers of fields
 * and methods.
 */
const WORDS_BESIDE_MEMBERS = 4;

/** A class, read in place (JVMS §4.1). Type names are internal ones, such as `java/util/Map$Entry`. */
export class ClassFile extends Declaration {
  readonly major: number;
  readonly minor: number;
  /** As the JVM sees it. A nested class's declared modifiers are in `nesting`. */
  readonly access: number;
  readonly name: string;
  readonly superName: string | undefined;
  readonly interfaces: readonly string[];
  private accessByName?: ReadonlyMap<string, number>;
  private parsedFields?: readonly Member[];
  private parsedMethods?: readonly Member[];

  constructor(bytes: Buffer, source: ClassOrigin) {
    const pool = new ConstantPool(bytes, source);
    const { offsets, count } = pool;
    super(pool, offsets[offsets.length - 1], offsets.length - count - WORDS_BESIDE_MEMBERS);
    const cursor = new Cursor(pool, offsets[count]);
    this.minor = pool.u2(4);
    this.major = pool.u2(6);
    this.access = cursor.u2();
    this.name = cursor.name();
    this.superName = cursor.optionalName();
    this.interfaces = cursor.list(() => cursor.name());
  }

  get fields(): readonly Member[] {
    return (this.parsedFields ??= listMembers(this.pool, this.pool.count + 1, 0));
  }

  get methods(): readonly Member[] {
    const fields = this.pool.offsets[this.pool.count + 1];
    return (this.parsedMethods ??= listMembers(this.pool, this.pool.count + 2 + fields, fields));
  }

  /** The name of the source file without its folder, such as `Cart.java`. */
  get sourceFile(): string | undefined {
    return this.attribute('SourceFile')?.text();
  }

  /** The path of its source below a source folder, such as `shop/Cart.java`. */
  get sourcePath(): string {
    const start = this.name.lastIndexOf('/') + 1;
    return this.name.slice(0, start) + (this.sourceFile ?? `${this.name.slice(start).replace(/(?<=.)\$.*/, '')}.java`);
  }

  /** Every nested class that this one is, holds or mentions. */
  get innerClasses(): InnerClass[] {
    const cursor = this.attribute('InnerClasses');
    const row = (from: Cursor): InnerClass => ({
      name: from.name(),
      outerName: from.optionalName(),
      simpleName: from.optionalText(),
      access: from.u2(),
    });
    return cursor?.list(() => row(cursor)) ?? [];
  }

  /** The declared modifiers of the classes in `innerClasses`, by name. */
  get nestedAccess(): ReadonlyMap<string, number> {
    if (this.accessByName) return this.accessByName;
    const { pool } = this;
    const table = findAttribute(pool, this.attributesAt, 'InnerClasses');
    const byName = new Map<string, number>();
    for (let row = table + 2, count = table && pool.u2(table); count > 0; count--, row += 8)
      byName.set(pool.name(pool.u2(row)), pool.u2(row + 6));
    return (this.accessByName = byName);
  }

  /** Undefined for a top-level class. */
  get nesting(): InnerClass | undefined {
    return this.innerClasses.find(({ name }) => name === this.name);
  }

  /** Undefined unless the class is sealed. */
  get permittedSubclasses(): string[] | undefined {
    const cursor = this.attribute('PermittedSubclasses');
    return cursor?.list(() => cursor.name());
  }

  /** Undefined unless the class is a record. */
  get recordComponents(): Member[] | undefined {
    const cursor = this.attribute('Record');
    return cursor?.list(() => readComponent(cursor));
  }
}

/** `offsets[table]` is the number of the members, and their offsets follow it. */
function listMembers(pool: ConstantPool, table: number, firstPosition: number): Member[] {
  const { offsets } = pool;
  const members: Member[] = [];
  for (let index = 0; index < offsets[table]; index++) {
    const at = offsets[table + 1 + index];
    members.push(new Member(pool, pool.u2(at), at + 2, firstPosition + index));
  }
  return members;
}

function readComponent(cursor: Cursor): Member {
  const member = new Member(cursor.pool, 0, cursor.at, -1);
  cursor.at = skipAttributes(cursor.pool, member.attributesAt);
  return member;
}

/**
 * Any class version is read, since new ones only add attributes. Damage throws a diagnostic, now or on a
 * later read.
 */
export function parseClass(entry: ClassOrigin & { read(): Buffer }): ClassFile {
  return new ClassFile(entry.read(), entry);
}
