import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { listFiles } from '@nx-bnd/files';
import { javac } from '../../test-support';
import { fuzz } from '../../test-support/fuzz';
import { ClassFile, findMentions, memberLabel, scanClass } from './index';

const folder = javac(
  {
    'Shop.java': `package shop;
      import java.lang.annotation.*;
      @Retention(RetentionPolicy.RUNTIME) @Target({ ElementType.TYPE, ElementType.TYPE_USE, ElementType.PARAMETER })
      @interface Mark { long big() default 5; String[] text() default {}; Class<?> type() default Object.class; char c() default 'c'; }
      @Mark(big = 1L << 60, text = "nul\\0 😀", type = java.sql.Date[].class, c = 'é')
      public sealed class Shop<LEVEL extends java.time.Clock, T> permits Shop.Kiosk {
        public static final double RATE = 1.5;
        protected java.util.Map<T, @Mark String> unused() { return null; }
        static final class Kiosk extends Shop<java.time.Clock, String> {}
        record Line(int count, java.net.URI item) {}
        public Object pick(@Mark int key, String name) throws java.io.IOException, ClassNotFoundException {
          int far = 0; far += 1000;
          switch (key) { case 1: case 2: case 3: far++; }
          switch (key) { case 1: case 1000: far++; }
          Class.forName("by.name.Driver");
          return (Object) name instanceof javax.net.SocketFactory ? far : null;
        }
      }`,
  },
  { args: ['--release', '17', '-parameters'] },
);
const bytesOf = (name: string) => readFileSync(join(folder, `shop/${name}.class`));
const source = { origin: 'X.class' };

test('a class gives its members, annotations and nesting', () => {
  const shop = new ClassFile(bytesOf('Shop'), source);
  expect([shop.name, shop.major, shop.sourceFile, shop.permittedSubclasses]).toEqual([
    'shop/Shop',
    61,
    'Shop.java',
    ['shop/Shop$Kiosk'],
  ]);
  expect(shop.fields[0].constantValue).toBe(1.5);
  expect(Object.fromEntries(shop.annotation('shop/Mark')!.elements)).toEqual({
    big: { kind: 'long', value: 1n << 60n },
    text: { kind: 'array', values: [{ kind: 'string', value: 'nul\0 😀' }] },
    type: { kind: 'class', descriptor: '[Ljava/sql/Date;' },
    c: { kind: 'char', value: 'é' },
  });
  const pick = shop.methods.find(({ name }) => name === 'pick')!;
  expect([memberLabel(pick), pick.line, pick.parameterNames]).toEqual(['pick(int, String)', 12, ['key', 'name']]);
  expect(pick.parameterAnnotations.map(({ length }) => length)).toEqual([1, 0]);
  expect(shop.methods.find(({ name }) => name === 'unused')!.typeAnnotations).toMatchObject([{ type: 'shop/Mark' }]);
  const line = new ClassFile(bytesOf('Shop$Line'), source);
  expect([line.nesting?.simpleName, line.recordComponents?.map(({ name }) => name)]).toEqual([
    'Line',
    ['count', 'item'],
  ]);
});

test('references are found behind switches and wide instructions, in a class from a future Java', () => {
  const bytes = bytesOf('Shop');
  bytes.writeUInt16BE(99, 6);
  const { major, referred, exposed, reflection } = scanClass(bytes, source).traits;
  expect(major).toBe(99);
  expect(exposed.toSorted()).toEqual(['java.io', 'java.lang', 'java.sql', 'java.time', 'java.util']);
  expect(referred.toSorted()).toEqual([...exposed.toSorted(), 'javax.net']);
  expect(reflection?.loaded).toEqual(['by.name.Driver']);
});

test('a mention names its member', () => {
  const [{ member, type, how }] = findMentions(new ClassFile(bytesOf('Shop'), source), 'javax.net');
  expect([member?.name, type, how]).toEqual(['pick', 'javax.net.SocketFactory', 'code']);
});

test('every truncation is refused by name', () => {
  const bytes = bytesOf('Shop');
  for (let length = 0; length < bytes.length; length++) {
    expect(() => scanClass(bytes.subarray(0, length), source)).toThrow('X.class is not a sound class file');
    expect(() => new ClassFile(bytes.subarray(0, length), source)).toThrow('X.class is not a sound class file');
  }
});

test('fuzz', async () => {
  const samples = listFiles(folder).map((path) => readFileSync(join(folder, path)));
  const scanned = await fuzz(samples, (input) => scanClass(input, source));
  const parsed = await fuzz(samples, (input) => {
    const type = new ClassFile(input, source);
    const members = [...type.fields, ...type.methods, ...(type.recordComponents ?? [])];
    const details = members.map((it) => [
      it.constantValue,
      it.line,
      it.parameterNames,
      it.typeAnnotations,
      memberLabel(it),
      it.detailsKey,
    ]);
    return [details, type.innerClasses, type.permittedSubclasses, type.sourceFile, findMentions(type, 'java.lang')];
  });
  expect(Math.min(...Object.values(scanned), ...Object.values(parsed))).toBeGreaterThan(0);
});
