import { bytesEntry, entriesBelow, openArchive, type Entries } from '@nx-bnd/archive';
import { javac } from '../../../test-support';
import { apiTable } from './api-table';

const apiHash = (entries: Entries) => apiTable(entries).digest;

const BASE = 'public static final int SIZE = 1; private int count; public int get(String key) { return count; }';
const A = (body: string, head = 'public class A') => `${head} { ${body} }`;
const edited = (from: string, to: string) => A(BASE.replace(from, to));

const SAME: Record<string, [string, string]> = {
  'a method body': [A(BASE), edited('return count', 'return count + 1')],
  'line numbers': [A(BASE), A(`\n\n${BASE}`)],
  'a private member': [A(BASE), A(`${BASE} private void help() {} private String name;`)],
  'a private nested class': [A(BASE), A(`${BASE} private static class Helper { int f; }`)],
  'a private field that hides nothing': [
    A('public interface I { int X = 1; } public static class N implements I {}'),
    A('public interface I { int X = 1; } public static class N implements I { private int y; }'),
  ],
  'a lambda': [A(BASE), edited('return count', 'Runnable r = () -> count++; return count')],
  'an anonymous class': [A(BASE), edited('return count', 'new Object() {}; return count')],
  'a local class': [A(BASE), edited('return count', 'class L {} return count')],
  'a static initialiser': [A(BASE), A(`${BASE} static { System.gc(); }`)],
  'an assertion': [A(BASE), edited('return count', 'assert key != null; return count')],
  synchronized: [A(BASE), edited('public int get', 'public synchronized int get')],
};

const DIFFERENT: Record<string, [string, string]> = {
  'a constant': [A(BASE), edited('SIZE = 1', 'SIZE = 2')],
  'a long constant': [A('static final long L = 1L << 60;'), A('static final long L = (1L << 60) + 1;')],
  'zero and minus zero': [A('static final double D = 0.0;'), A('static final double D = -0.0;')],
  'NaN and infinity': [A('static final double D = 0.0 / 0;'), A('static final double D = 1.0 / 0;')],
  'a new method': [A(BASE), A(`${BASE} void more() {}`)],
  'a thrown exception': [A(BASE), edited('key)', 'key) throws Exception')],
  'a type argument': [A('java.util.List<String> all;'), A('java.util.List<Object> all;')],
  varargs: [A('void m(int[] a) {}'), A('void m(int... a) {}')],
  'an annotation': [A(BASE), A(BASE, '@Deprecated public class A')],
  "an annotation's value": [A('@Deprecated(since = "1") int f;'), A('@Deprecated(since = "2") int f;')],
  "a parameter's annotation": [A('void m(int a) {}'), A('void m(@Deprecated int a) {}')],
  "an element's default": [A('int v() default 1;', '@interface A'), A('int v() default 2;', '@interface A')],
  'a supertype': [A(''), A('', 'public class A implements Cloneable')],
  "a nested class's access": [A('public static class N { N() {} }'), A('protected static class N { N() {} }')],
  'what a private nested class hands down': [
    A('private static class P { } public static class N extends P {}'),
    A('private static class P { public int f; } public static class N extends P {}'),
  ],
  'what a private nested class hands down through another': [
    A('private static class P { } private static class Q extends P {} public static class N extends Q {}'),
    A(
      'private static class P { public int f; } private static class Q extends P {} public static class N extends Q {}',
    ),
  ],
  'a private field that hides an inherited one': [
    A('public interface I { int X = 1; } public static class N implements I {}'),
    A('public interface I { int X = 1; } public static class N implements I { private int X; }'),
  ],
  'a private class that may hide one from elsewhere': [
    A('', 'public class A extends java.util.HashMap<A, A>'),
    A('private class Entry {}', 'public class A extends java.util.HashMap<A, A>'),
  ],
  'an enum constant': [A('X', 'public enum A'), A('X, Y', 'public enum A')],
};

const pairs = Object.entries({ ...SAME, ...DIFFERENT });
let classes: Entries;

beforeAll(() => {
  const sources = pairs.flatMap(([, versions], pair) =>
    versions.map((text, version) => [`p${pair}/v${version}/A.java`, `package p${pair}.v${version}; ${text}`]),
  );
  classes = openArchive(javac(Object.fromEntries(sources))).entries;
});

/** The two versions lie in different packages, whose names are made equal. */
function hashes(name: string) {
  const pair = pairs.findIndex(([it]) => it === name);
  return [0, 1].map((version) => {
    const own = [...entriesBelow(classes, `p${pair}/v${version}`)].map(([path, entry]) => {
      const bytes = Buffer.from(entry.read().toString('latin1').replaceAll(`p${pair}/v1`, `p${pair}/v0`), 'latin1');
      return [path, bytesEntry(bytes, path)] as const;
    });
    return apiHash(new Map(own));
  });
}

test.each(Object.keys(SAME))('%s is no API', (name) => {
  const [before, after] = hashes(name);
  expect(after).toBe(before);
});

test.each(Object.keys(DIFFERENT))('%s is API', (name) => {
  const [before, after] = hashes(name);
  expect(after).not.toBe(before);
});

test('resources are no API, except beside an annotation processor', () => {
  const jar = (files: Record<string, string>) =>
    apiHash(new Map(Object.entries(files).map(([path, text]) => [path, bytesEntry(text, path)])));
  const processor = { 'META-INF/services/javax.annotation.processing.Processor': 'P' };
  expect(jar({ 'a.txt': '1' })).toBe(jar({ 'a.txt': '2' }));
  expect(jar({ ...processor, 'a.txt': '1' })).not.toBe(jar({ ...processor, 'a.txt': '2' }));
  expect(jar({ 'Damaged.class': '1' })).not.toBe(jar({ 'Damaged.class': '2' }));
});
