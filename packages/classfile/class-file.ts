import { ConstantPool, Cursor, skipAttributes, type ClassOrigin } from './constant-pool';
import { Declaration, Member } from './member';

/** A row of `InnerClasses` (JVMS §4.7.6). A local class has no outer name, and an anonymous one no simple name. */
export interface InnerClass {
  readonly name: string;
  readonly outerName: string | undefined;
  readonly simpleName: string | undefined;
  readonly access: number;
}

/** A class, read in place (JVMS §4.1). Type names are internal ones, such as `java/util/Map$Entry`. */
export class ClassFile extends Declaration {
  readonly major: number;
  readonly minor: number;
  /** As the JVM sees it. A nested class's declared modifiers are in `nesting`. */
  readonly access: number;
  readonly name: string;
  readonly superName: string | undefined;
  readonly interfaces: readonly string[];
  readonly fields: readonly Member[];
  readonly methods: readonly Member[];

  constructor(bytes: Buffer, source: ClassOrigin) {
    const pool = new ConstantPool(bytes, source);
    const cursor = new Cursor(pool, pool.end);
    const [access, name, superName] = [cursor.u2(), cursor.name(), cursor.optionalName()];
    const interfaces = cursor.list(() => cursor.name());
    const fields = cursor.list(() => readMember(cursor, cursor.u2()));
    const methods = cursor.list(() => readMember(cursor, cursor.u2()));
    skipAttributes(pool, cursor.at);
    super(pool, cursor.at);
    this.minor = pool.u2(4);
    this.major = pool.u2(6);
    this.access = access;
    this.name = name;
    this.superName = superName;
    this.interfaces = interfaces;
    this.fields = fields;
    this.methods = methods;
  }

  /** Without its folder, such as `Cart.java`. */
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
    return cursor?.list(() => readMember(cursor, 0));
  }
}

function readMember(cursor: Cursor, access: number): Member {
  const member = new Member(cursor.pool, access, cursor.at);
  cursor.at = skipAttributes(cursor.pool, member.attributesAt);
  return member;
}

/** Any class version is read, since new ones only add attributes. Damage throws a diagnostic, now or on a later read. */
export function parseClass(entry: ClassOrigin & { read(): Buffer }): ClassFile {
  return new ClassFile(entry.read(), entry);
}
