import { bundleOf, check, compileChanges, filterFile, projectOf, shop, type Side } from './test-support';

const PDE = 'org.eclipse.pde.api.tools.annotations';
const ANNOTATIONS = ['NoExtend', 'NoImplement', 'NoInstantiate', 'NoOverride', 'NoReference'];

const CHANGES: Record<string, [delta: string, source: string]> = {
  noimplement_gains_method: ['minor', '@NoImplement public interface A { «|void m();» }'],
  noimplement_loses_method: ['major', '@NoImplement public interface A { «void m();|» }'],
  noimplement_added: ['major', '«|@NoImplement» public interface A {}'],
  noimplement_removed: ['minor', '«@NoImplement|» public interface A {}'],
  noimplement_below_open_type: [
    'major',
    '@NoImplement public interface A { «|void m();» } ¶ public interface B extends A {}',
  ],
  noextend_added: ['major', '«|@NoExtend» public class A {}'],
  noextend_added_to_final: ['micro', '«|@NoExtend» public final class A {}'],
  noextend_made_final: ['unchanged', '@NoExtend public «|final» class A {}'],
  noextend_gains_abstract: ['minor', '@NoExtend public abstract class A { «|public abstract void m();» }'],
  noextend_loses_protected: ['unchanged', '@NoExtend public class A { «protected void m() {} protected class B {}|» }'],
  noextend_retypes_protected: ['unchanged', '@NoExtend public class A { protected «int|long» x; }'],
  noinstantiate_hides_constructor: ['unchanged', '@NoInstantiate public class A { «public|protected» A() {} }'],
  noreference_super_type_dropped: ['unchanged', '@NoReference public class B {} ¶ public class A «extends B|» {}'],
  noinstantiate_added: ['major', '«|@NoInstantiate» public class A {}'],
  noinstantiate_made_abstract: ['unchanged', '@NoInstantiate public «|abstract» class A {}'],
  nooverride_added: ['major', 'public class A { «|@NoOverride» public void m() {} }'],
  nooverride_removed: ['minor', 'public class A { «@NoOverride|» public void m() {} }'],
  nooverride_made_final: ['unchanged', 'public class A { @NoOverride public «|final» void m() {} }'],
  noreference_added: ['major', 'public class A { «|@NoReference» public int x; }'],
  noreference_removed: ['minor', 'public class A { «@NoReference|» public int x; }'],
  noreference_member_removed: ['unchanged', 'public class A { «@NoReference public void m() {}|» }'],
  noreference_abstract_added: ['major', 'public interface A { «|@NoReference void m();» }'],
  noreference_type_changed: ['unchanged', '@NoReference public class A { «public int x; public class B {}|» }'],
  noreference_put_on_type: ['major', '«|@NoReference» public class A {}'],
};

const USES = {
  lib: `@NoExtend public class Base {} ¶ @NoImplement public interface Port {} ¶ public interface Plug extends Port {}
    ¶ public class Open implements Port {} ¶ @NoReference public class Secret {}`,
  user: `public final class Sub extends lib.Base {} ¶ class Impl implements lib.Port {} ¶ class Via implements lib.Plug {}
    ¶ class Fine extends lib.Open { Object make(int x) { return new lib.Port() {}; } }`,
  leaky: `impl public interface Hidden {} ¶ @NoExtend public class Base {} ¶ public class Sub extends Base implements Hidden {
    public Hidden field; public Hidden[] get(lib.Secret it) { return null; } @NoReference public Hidden spare; }`,
  inner: 'public class Base {}',
  outer: 'public class A «extends inner.Base|» {}',
  tools: `@NoInstantiate public class Tool { @NoReference public static int count; @NoReference public void sharpen(String how) {}
    @NoOverride public Object grip() { return null; } } ¶ public class Saw extends Tool { public Saw() {} @NoReference public Saw(int teeth) {} }`,
  worker: `class Maker { Object make() { new tools.Saw(); new tools.Tool(); return new tools.Tool(); } Object wide = new tools.Saw(9); }
    ¶ class Caller { int count() { return tools.Tool.count; } java.util.function.Consumer<String> of(tools.Saw it) { return it::sharpen; } }
    ¶ class Holder extends tools.Saw { public String grip() { return ""; } }`,
  plain: 'impl public interface Hidden {} ¶ public class A implements Hidden {}',
};

let classes: Record<Side, string>;

beforeAll(() => {
  const shared = Object.fromEntries(
    ANNOTATIONS.map((name) => [`${name}.java`, `package ${PDE}; public @interface ${name} {}`]),
  );
  const changes = Object.fromEntries(Object.entries(CHANGES).map(([name, [, source]]) => [name, source]));
  classes = compileChanges({ ...changes, ...USES }, { imports: `import ${PDE}.*;`, shared });
});

test.each(Object.entries(CHANGES))('%s', async (name, [delta]) => {
  const { packages } = await check(bundleOf(classes.new, name), bundleOf(classes.old, name));
  expect(packages[0].delta).toBe(delta);
});

test('restrictions come from .api_description too', async () => {
  const described = (methods: string[], type: string) =>
    shop(methods, { files: { '.api_description': `<component><package name="shop">${type}</package></component>` } });
  const messages = async (newer: string, older: string) =>
    (await check(newer, older)).packages[0].changes.map((it) => `${it.level} ${it.message}`);
  const noImplement = '<type name="Cart" restrictions="1"/>';
  const noReference = '<type name="Cart" restrictions="0"><method name="add" restrictions="8" signature="()V"/></type>';
  expect(await messages(described(['add'], noImplement), described([], noImplement))).toEqual([
    'minor Cart.add() was added',
  ]);
  expect(await messages(described([], noImplement), shop([]))).toEqual(['major Cart is now @noimplement']);
  expect(await messages(described(['add'], noReference), shop(['add']))).toEqual([
    'major Cart.add() is now @noreference',
  ]);
  expect(await messages(shop([]), described(['add'], noReference))).toEqual([]);
});

test('a release that bnd built says nothing of Javadoc tags, so those of today count for it too', async () => {
  const files = {
    '.api_description': '<component><package name="shop"><type name="Cart" restrictions="1"/></package></component>',
  };
  const older = shop([], { headers: { Tool: 'Bnd-7.1.0.202411251545' } });
  expect(await check(shop([], { files }), older)).toMatchObject({ problems: [], bundle: { delta: 'unchanged' } });
});

test('a super type from an internal package counts only where that package is API', async () => {
  const exports = 'inner;x-internal:=true,outer';
  const pair = [bundleOf(classes.new, exports), bundleOf(classes.old, exports)] as const;
  expect((await check(...pair)).of('outer').delta).toBe('major');
  expect((await check(...pair, projectOf(), { excludeInternal: true })).of('outer').delta).toBe('unchanged');
});

describe('usage problems', () => {
  const usageOf = (name: string, files = {}, options = {}) =>
    check(bundleOf(classes.new, name), undefined, projectOf(files), {
      classpath: [bundleOf(classes.new, 'lib,tools')],
      ...options,
    });
  const found = async (name: string) =>
    (await usageOf(name)).diagnostics.map(
      ({ severity, message, help }) => `${severity} ${/id (\d+)/.exec(help!)![1]} ${message}`,
    );

  test("another bundle's restricted types", async () => {
    expect(await found('user')).toEqual([
      'warning 574664731 an anonymous class in Fine implements lib.Port, which is @noimplement',
      'warning 574619656 Impl implements lib.Port, which is @noimplement',
      'warning 571473929 Sub extends lib.Base, which is @noextend',
      'warning 574668824 Via implements lib.Port through Plug, which is @noimplement',
    ]);
  });

  test('leaks', async () => {
    expect(await found('leaky')).toEqual([
      'warning 576778288 Sub can be extended, and extends leaky.Base, which is @noextend',
      'warning 576725006 Sub implements leaky.impl.Hidden, which is not API',
      'warning 627060751 Sub.field is a leaky.impl.Hidden, which is not API',
      'warning 643842064 Sub.get(Secret) returns leaky.impl.Hidden, which is not API',
      'warning 643846161 Sub.get(Secret) takes lib.Secret, which is not API',
    ]);
  });

  test('calls, instantiations and overrides', async () => {
    expect(await found('worker')).toEqual([
      'warning 623939596 Caller uses tools.Tool.count, which is @noreference',
      'warning 640712815 Caller calls tools.Tool.sharpen(String), which is @noreference',
      'warning 642777099 Holder overrides tools.Tool.grip(), which is @nooverride',
      'warning 640708718 Maker calls tools.Saw(int), which is @noreference',
      'warning 572522506 Maker instantiates tools.Tool, which is @noinstantiate',
    ]);
  });

  test('an open class leaks a @noimplement interface, even one of its own bundle', async () => {
    expect(await found('lib')).toEqual([
      'warning 576725006 Open can be extended, and implements lib.Port, which is @noimplement',
    ]);
  });

  test.each(['tools', 'plain'])('%s has none', async (name) => expect(await found(name)).toEqual([]));

  test('an option makes them errors, or silences them', async () => {
    expect(new Set((await usageOf('user', {}, { usageProblems: 'error' })).problems)).toEqual(
      new Set(['error restricted-super-type']),
    );
    expect((await usageOf('user', {}, { usageProblems: 'ignore' })).problems).toEqual([]);
  });

  test("PDE's filters accept them, and are not unused for want of a class path", async () => {
    const on = (type: string, id: number, ...args: string[]) => ({
      id,
      path: `src/user/${type}.java`,
      type: `user.${type}`,
      args,
    });
    const files = {
      '.api_filters': filterFile(
        on('Fine', 574664731, 'user.Fine.make(int)', 'Port'),
        on('Impl', 574619656, 'lib.Port', 'Impl'),
        on('Sub', 571473929, 'Base', 'Sub'),
        on('Via', 574668824, 'Plug', 'Via', 'Port'),
      ),
    };
    expect((await usageOf('user', files)).problems).toEqual([]);
    expect((await usageOf('user', files, { classpath: [] })).problems).toEqual([]);
  });
});
