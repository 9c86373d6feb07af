import {
  readAnnotation,
  readElementValue,
  skipTypeAnnotationTarget,
  type Annotation,
  type ElementValue,
} from './annotation';
import { Cursor, findAttribute, type Constant, type ConstantPool } from './constant-pool';

/** JVMS tables 4.1-B, 4.5-A and 4.6-A. Some bits mean one thing on fields and another on methods. */
export const ACCESS = {
  public: 0x1,
  private: 0x2,
  protected: 0x4,
  static: 0x8,
  final: 0x10,
  synchronized: 0x20,
  volatile: 0x40,
  bridge: 0x40,
  transient: 0x80,
  varargs: 0x80,
  native: 0x100,
  interface: 0x200,
  abstract: 0x400,
  synthetic: 0x1000,
  annotation: 0x2000,
  enum: 0x4000,
  module: 0x8000,
} as const;

const LESS_THAN = 0x3c;
const NO_ANNOTATIONS: readonly Annotation[] = [];

/** A class, field, method or record component: whatever has attributes. Each is read when it is asked for. */
export abstract class Declaration {
  private parsedAnnotations?: readonly Annotation[];

  constructor(
    readonly pool: ConstantPool,
    /** The offset of its attribute table. */
    readonly attributesAt: number,
    /**
     * Its index, counting the fields, then the methods, then the class. A record component has none, and so
     * no symbols.
     */
    private readonly position: number,
  ) {}

  // These three are symbols: numbers that spare decoding when two classes are compared, and that hold in one process.

  /**
   * Two members have the same number if their names and descriptors are equal, which is how the JVM
   * identifies them.
   */
  get key(): number {
    return this.pool.identities[this.position * 3];
  }

  /**
   * Two members have the same number only if all their annotations are equal, on parameters and types too. 0
   * means none.
   */
  get annotationsKey(): number {
    return this.pool.identities[this.position * 3 + 1];
  }

  /**
   * Two members have the same number only if their annotations, constant values, defaults and owners' names
   * and kinds are equal.
   */
  get detailsKey(): number {
    return this.pool.identities[this.position * 3 + 2];
  }

  /** A cursor at the content of the named attribute. */
  attribute(name: string): Cursor | undefined {
    const at = findAttribute(this.pool, this.attributesAt, name);
    return at === 0 ? undefined : new Cursor(this.pool, at);
  }

  /** The generic signature (JVMS §4.7.9). */
  get signature(): string | undefined {
    return this.attribute('Signature')?.text();
  }

  /** The annotations of class and run-time retention, in the order of the file. */
  get annotations(): readonly Annotation[] {
    return (this.parsedAnnotations ??= this.readAnnotations());
  }

  /** The annotations on the types that it names, in a method's body too (JVMS §4.7.20). */
  get typeAnnotations(): Annotation[] {
    const { pool } = this;
    const code = findAttribute(pool, this.attributesAt, 'Code');
    const annotations: Annotation[] = [];
    for (const table of code === 0 ? [this.attributesAt] : [this.attributesAt, codeAttributesAt(pool, code)])
      for (const visible of [true, false]) {
        const at = findAttribute(
          pool,
          table,
          visible ? 'RuntimeVisibleTypeAnnotations' : 'RuntimeInvisibleTypeAnnotations',
        );
        if (at === 0) continue;
        const cursor = new Cursor(pool, at);
        for (let count = cursor.u2(); count > 0; count--) {
          skipTypeAnnotationTarget(cursor);
          annotations.push(readAnnotation(cursor, visible));
        }
      }
    return annotations;
  }

  annotation(type: string): Annotation | undefined {
    return this.annotations.find((annotation) => annotation.type === type);
  }

  private readAnnotations(): readonly Annotation[] {
    const visible = this.attribute('RuntimeVisibleAnnotations');
    const invisible = this.attribute('RuntimeInvisibleAnnotations');
    if (!visible && !invisible) return NO_ANNOTATIONS;
    const tables = [visible, invisible].filter((table) => table !== undefined).sort((a, b) => a.at - b.at);
    return tables.flatMap((table) => table.list(() => readAnnotation(table, table === visible)));
  }
}

/** A field, a method or a record component. */
export class Member extends Declaration {
  constructor(
    pool: ConstantPool,
    readonly access: number,
    /** The offset of its `name_index`. */
    private readonly at: number,
    position: number,
  ) {
    super(pool, at + 4, position);
  }

  /** Whether it is `<init>` or `<clinit>`. No other name may hold `<` (JVMS §4.2.2). */
  get isInitializer(): boolean {
    const { pool } = this;
    return pool.bytes[pool.offsets[pool.u2(this.at)] + 2] === LESS_THAN;
  }

  get name(): string {
    return this.pool.text(this.pool.u2(this.at));
  }

  get descriptor(): string {
    return this.pool.text(this.pool.u2(this.at + 2));
  }

  /** A field's compile-time value. Booleans and chars are numbers. */
  get constantValue(): Constant | undefined {
    const cursor = this.attribute('ConstantValue');
    return cursor && this.pool.constant(cursor.u2());
  }

  get exceptions(): string[] {
    const cursor = this.attribute('Exceptions');
    return cursor?.list(() => cursor.name()) ?? [];
  }

  /** The default of an annotation type's element. */
  get defaultValue(): ElementValue | undefined {
    const cursor = this.attribute('AnnotationDefault');
    return cursor && readElementValue(cursor, true);
  }

  /**
   * The annotations of each parameter, by position. javac leaves out the parameters that it adds itself, such
   * as an outer instance.
   */
  get parameterAnnotations(): Annotation[][] {
    const byPosition: Annotation[][] = [];
    for (const visible of [true, false]) {
      const cursor = this.attribute(`Runtime${visible ? 'Visible' : 'Invisible'}ParameterAnnotations`);
      const lists = cursor?.list(() => cursor.list(() => readAnnotation(cursor, visible)), cursor.u1()) ?? [];
      lists.forEach((annotations, position) => (byPosition[position] ??= []).push(...annotations));
    }
    return byPosition;
  }

  /** Present when compiled with `-parameters`. */
  get parameterNames(): (string | undefined)[] | undefined {
    const cursor = this.attribute('MethodParameters');
    return cursor?.list(() => {
      const name = cursor.optionalText();
      cursor.u2();
      return name;
    }, cursor.u1());
  }

  /** The first line of a method's body. Class files record none for fields and abstract methods. */
  get line(): number | undefined {
    const { pool } = this;
    const code = findAttribute(pool, this.attributesAt, 'Code');
    const table = code && findAttribute(pool, codeAttributesAt(pool, code), 'LineNumberTable');
    return table && pool.u2(table) > 0 ? pool.u2(table + 4) : undefined;
  }
}

/** The offset of the attribute table inside the `Code` attribute at `code` (JVMS §4.7.3). */
export function codeAttributesAt(pool: ConstantPool, code: number): number {
  const handlers = code + 8 + pool.u4(code + 4);
  return handlers + 2 + pool.u2(handlers) * 8;
}
