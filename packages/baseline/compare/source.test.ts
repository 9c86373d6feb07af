import { bundleOf, check, compileChanges, projectOf, type Side } from '../test-support';

/** The major change that each is with the option, if any. */
const CHANGES: Record<string, [message: string | undefined, source: string]> = {
  argument: [
    'A.m(List) changed its generics from List<String> to List<Integer>',
    'public class A { public void m(List<«String|Integer»> it) {} }',
  ],
  field: ['A.f changed its generics from Set<String> to Set', 'public class A { public Set«<String>|» f; }'],
  variable_added: ['A changed its generics from <K> to <K, V>', 'public class A<K«|, V»> {}'],
  bound: [
    'A.m() changed its generics from <T> to <T extends Runnable>',
    'public class A { public <T«| extends Runnable»> void m() {} }',
  ],
  parent: [
    'A changed its generics from Iterable<String> to Iterable<Long>',
    'public interface A extends Iterable<«String|Long»> {}',
  ],
  swapped: ['A.get() changed its generics from K to V', 'public interface A<K, V> { «K|V» get(); }'],
  renamed: [
    undefined,
    'public class A<«T|E»> { public class B { public <«U|X»> «T|E» m(«U|X» it) { return null; } } }',
  ],
  generified: [
    undefined,
    'public class A«|<T>» { public «List|List<T>» m(Set<String> names, «Object|T» it) { return null; } }',
  ],
  widened: [undefined, 'public final class A { public void m(List<«|? extends »Number> it) {} }'],
  widened_overridable: [
    'A.m(List) changed its generics from List<Number> to List<? extends Number>',
    'public class A { public void m(List<«|? extends »Number> it) {} }',
  ],
  out_of_reach: [undefined, 'public final class A { protected List<«String|Long»> f; private Set<«String|Long»> g; }'],
  value: [
    'A.MAX changed its value from 1 to 2, and compiled clients keep the old one',
    'public class A { public static final int MAX = «1|2»; }',
  ],
  now_constant: [undefined, 'public class A { public static final int MAX = «"".length()|2»; }'],
  not_constant: ['A.MAX is no longer a constant', 'public class A { public static «final|» int MAX = 1; }'],
  thrown: ['A.m() now throws the checked IOException', 'public class A { public void m() «|throws IOException» {} }'],
  not_thrown: [
    'A() no longer throws the checked IOException',
    'public class A { public A() «throws IOException|» {} }',
  ],
  unchecked: [undefined, 'public class A { public void m() «|throws IllegalStateException» {} }'],
  covered: [undefined, 'public class A { public void m() throws IOException«|, EOFException» {} }'],
  narrowed: [undefined, 'public class A { public static void m() throws «IOException|EOFException» {} }'],
  narrowed_overridable: [
    'A.m() no longer throws the checked IOException',
    'public interface A { void m() throws «IOException|EOFException»; }',
  ],
};

let classes: Record<Side, string>;

beforeAll(() => {
  const changes = Object.fromEntries(Object.entries(CHANGES).map(([name, [, source]]) => [name, source]));
  classes = compileChanges(changes, { imports: 'import java.util.*; import java.io.*;' });
});

test.each(Object.entries(CHANGES))('%s', async (name, [message]) => {
  const breaks = async (sourceCompatibility: boolean) => {
    const pair = [bundleOf(classes.new, name), bundleOf(classes.old, name)] as const;
    const { packages } = await check(...pair, projectOf(), { sourceCompatibility });
    return packages[0].changes.filter(({ level }) => level === 'major');
  };
  expect(await breaks(false)).toEqual([]);
  expect(await breaks(true)).toMatchObject(message ? [{ message, filter: { id: expect.any(Number) } }] : []);
});
