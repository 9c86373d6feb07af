import { join } from 'node:path';
import { parseXml, type XmlElement } from '@nx-bnd/files';
import { instructionsOf } from '@nx-bnd/instructions';
import { javac, tempFolder } from '../../../test-support';
import { fuzz } from '../../../test-support/fuzz';
import { buildBundle } from '..';
import { outlineJava } from './java-outline';

const CART = String.raw`package shop;
import java.util.*;
/**
 * Mentions @noreference and {@code @nooverride} in passing.
 * @noextend This class is not intended to be subclassed by clients.
 * @noinstantiate
 */
@SuppressWarnings({"unused", "}"})
public class Cart<T extends Number & Comparable<T>> {
  /** @noreference */ public Map<String, int[]> a = new HashMap<String, int[]>(), b;
  public char c = '{';
  public String text = """
    /** @noreference */ public int fake; \""" }
    """;
  static { class Local {} }
  /* @noreference */ public Runnable d = () -> { int x, y; };
  /** @noreference */ public Cart(@Deprecated(since = "(") final T first, String... more) {}
  /** @nooverride */ public <U extends List<?>> U put(U items, int grid[][]) throws Exception { return null; }
  public void put(Object item, int[][] grid) {}
  /** @nooverride @noreference */ protected void put(Map.Entry<T, T> entry) {}
  /** @noreference */ private void hidden() {}
  /** @noimplement */ public interface Line { /** @noextend */ int count(); }
  public class Inner { /** @noreference */ public Inner(int x) {} }
  public enum Size { /** @noreference */ @Deprecated SMALL(1, 2) { int z; }, LARGE(3, 4); Size(int a, int b) {} }
  public record Pair<K>(K key) { /** @noreference */ public void use(K key) {} }
  /** @noreference */ public @interface Mark { int[] value() default {1}; }
}`;

const SOURCES = {
  'shop/Cart.java': CART,
  'plain/Till.java': 'package plain; /** No tags, but "@noextend" in prose. */ public class Till {}',
  'impl/Store.java': 'package impl; /** @noextend */ public class Store {}',
};

let folder: string;

beforeAll(() => {
  folder = tempFolder(Object.fromEntries(Object.entries(SOURCES).map(([path, text]) => [`src/${path}`, text])));
  javac(SOURCES, { output: join(folder, 'classes') });
});

async function descriptionOf(exports: string) {
  const instructions = instructionsOf(
    { 'Bundle-SymbolicName': 'shop', 'Bundle-Version': '1.2.3', '-exportcontents': exports },
    { base: folder },
  );
  const { value } = await buildBundle({
    instructions,
    content: [join(folder, 'classes')],
    sourcepath: [join(folder, 'src')],
  });
  return value!.entries.get('.api_description')?.read();
}

const flatten = ({ name, attributes, children }: XmlElement): string[] => [
  [name, ...Object.values(attributes)].join(' '),
  ...children.flatMap(flatten),
];

test("the bundle carries its sources' Javadoc tags in Eclipse's format", async () => {
  expect(flatten(parseXml((await descriptionOf('shop, plain'))!, 'description'))).toEqual([
    'component shop_1.2.3 1.2',
    'plugin shop_1.2.3',
    'package shop 1',
    'type Cart 6',
    'field a 8',
    'field b 8',
    'method <init> 8 (Ljava/lang/Number;[Ljava/lang/String;)V',
    'method put 16 (Ljava/util/List;[[I)Ljava/util/List;',
    'method put 24 (Ljava/util/Map$Entry;)V',
    'type Cart$Inner 0',
    'method <init> 8 (Lshop/Cart;I)V',
    'type Cart$Line 1',
    'type Cart$Mark 8',
    'type Cart$Pair 0',
    'method use 8 (Ljava/lang/Object;)V',
    'type Cart$Size 0',
    'field SMALL 8',
  ]);
});

test('the tags also come from -sourcepath', async () => {
  const keys = { 'Bundle-SymbolicName': 'shop', 'Bundle-Version': '1.2.3', '-exportcontents': 'shop' };
  const instructions = instructionsOf({ ...keys, '-sourcepath': 'src' }, { base: folder });
  const { value } = await buildBundle({ instructions, content: [join(folder, 'classes')] });
  expect(value!.entries.get('.api_description')?.read()).toEqual(await descriptionOf('shop'));
});

test('a bundle whose exported packages use no tag has no such file', async () => {
  expect(await descriptionOf('plain')).toBeUndefined();
});

test.each(['\n', '\r\n', '\r'])('declarations have their lines, with %j between them', (lineEnd) => {
  const { line, members } = outlineJava(CART.replaceAll('\n', lineEnd), 'Cart.java').get('Cart')!;
  expect([line, members.get('d')?.line, members.get('put(Object,int[][])')?.line, members.has('fake')]).toEqual([
    9,
    16,
    19,
    false,
  ]);
});

test('any source gives an outline, and endless nesting a diagnostic', async () => {
  expect((await fuzz([CART], (bytes) => outlineJava(bytes.toString(), 'Cart.java'))).results).toBeGreaterThan(0);
  expect(() => outlineJava('class A {'.repeat(10_000), 'A.java')).toThrow('nests types deeper');
});
