import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { javac } from '../../test-support';
import { ClassFile, scanClass } from './index';

const MARK = `package shop;
  import java.lang.annotation.*;
  @Target({ ElementType.METHOD, ElementType.PARAMETER, ElementType.TYPE_USE })
  public @interface Mark { String[] value() default {}; Thread.State state() default Thread.State.NEW; Deprecated[] inner() default {}; }`;

function compile(body: string) {
  const folder = javac({ 'Mark.java': MARK, 'Shop.java': `package shop; ${body}` });
  return (name: string) => new ClassFile(readFileSync(join(folder, `shop/${name}.class`)), { origin: name });
}

/** For each member: its name, its older form, its newer form. */
const MEMBERS = [
  ['same', '@Mark({"a", "b"}) void same() {}', '@Mark({"a", "b"}) void same() { System.gc(); }'],
  ['sameConstant', 'static final String sameConstant = "é";', 'static final String sameConstant = "é";'],
  ['text', '@Mark({"a", "b"}) void text() {}', '@Mark({"ab"}) void text() {}'],
  ['state', '@Mark(state = Thread.State.NEW) void state() {}', '@Mark(state = Thread.State.BLOCKED) void state() {}'],
  ['inner', '@Mark(inner = @Deprecated) void inner() {}', '@Mark(inner = @Deprecated(since = "2")) void inner() {}'],
  ['parameter', 'void parameter(int a) {}', 'void parameter(@Mark int a) {}'],
  ['body', 'Object body() { return new Object(); }', 'Object body() { return new @Mark Object(); }'],
  ['number', 'static final long number = 1L << 40;', 'static final long number = 1L << 41;'],
  ['zero', 'static final double zero = 0.0;', 'static final double zero = -0.0;'],
];
const older = compile(
  `class Shop { ${MEMBERS.map((it) => it[1]).join('\n')} } @interface Kind { int level() default 1; }`,
);
// The other order moves every constant.
const newer = compile(
  `class Shop { ${MEMBERS.map((it) => it[2])
    .reverse()
    .join('\n')} } @interface Kind { int level() default 2; }
   class Stall implements Comparable<Stall>, Local { @Mark({"a", "b"}) void same() {} void same(int a) {} public int compareTo(Stall it) { return 0; } }
   interface Local {}`,
);
const member = ({ fields, methods }: ClassFile, name: string) =>
  [...fields, ...methods].find((it) => it.name === name)!;

test('keys follow what a member says, not where its constants lie', () => {
  const differing = (key: 'key' | 'annotationsKey' | 'detailsKey') =>
    MEMBERS.map(([name]) => name).filter(
      (name) => member(older('Shop'), name)[key] !== member(newer('Shop'), name)[key],
    );
  const annotated = ['text', 'state', 'inner', 'parameter', 'body'];
  expect(differing('key')).toEqual([]);
  expect(differing('annotationsKey')).toEqual(annotated);
  expect(differing('detailsKey')).toEqual([...annotated, 'number', 'zero']);
  expect(member(older('Shop'), 'parameter').annotationsKey).toBe(0);
});

test("an element's default, and the class that declares a member, are among its details", () => {
  expect(member(older('Kind'), 'level').detailsKey).not.toBe(member(newer('Kind'), 'level').detailsKey);
  const [inShop, inStall] = [member(older('Shop'), 'same'), member(newer('Stall'), 'same')];
  expect([inStall.key, inStall.annotationsKey]).toEqual([inShop.key, inShop.annotationsKey]);
  expect(inStall.detailsKey).not.toBe(inShop.detailsKey);
  expect(new Set(newer('Stall').methods.map(({ key }) => key)).size).toBe(newer('Stall').methods.length);
});

test('keys and traits hold while the kernel grows', () => {
  const { bytes } = newer('Stall').pool;
  const [key, summary] = [member(newer('Stall'), 'same').key, scanClass(bytes, { origin: 'Stall' })];
  expect(summary.traits.foreignInterfaces).toEqual(['java/lang/Comparable']);
  const text = bytes.toString('latin1');
  for (let copy = 0; copy < 20_000; copy++) {
    const name = copy.toString(36).padStart(4, '_');
    const renamed = Buffer.from(text.replaceAll('shop/', `${name}/`), 'latin1');
    if (scanClass(renamed, { origin: name }).traits.package !== name) throw new Error(`${name} was misread`);
  }
  expect(scanClass(Buffer.concat([bytes, Buffer.alloc(8 << 20)]), { origin: 'Stall' }).traits).toBe(summary.traits);
  expect(member(newer('Stall'), 'same').key).toBe(key);
});
