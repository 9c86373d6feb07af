import { tempFolder } from '../../../test-support';
import {
  bundleOf,
  check,
  compileChanges,
  filterFile,
  interfaceWith,
  manifestOf,
  projectOf,
  shop,
  type Side,
} from '../test-support';
import firstRelease from '../test-support/first-release-filters.txt';

const PDE = 'org.eclipse.pde.api.tools.annotations';
const ANNOTATIONS = ['NoExtend', 'NoImplement', 'NoOverride', 'NoReference'];
const MANIFEST = 'META-INF/MANIFEST.MF';

// A row is a change, and the filters that accept it, each on its own: `ID ARGUMENT | ARGUMENT`. `A` is the type.
// The first is the one that the report names. `!` marks one that stands in the manifest.
const BREAKS: Record<string, [source: string, ...filters: string[]]> = {
  type_removed: ['public class B {} ¶ «public class A {}|»', '!305324134 A | shop_1.0.0'],
  type_hidden: ['public class B {} ¶ «public|» class A {}', '305365105 A | shop_1.0.0', '!305324134 A | shop'],
  kind_changed: ['public «abstract class|interface» A {}', '337809484 A | 4 | 8'],
  superclass_removed: ['public class B { public int x; } ¶ public class A «extends B|» {}', '338849923 A'],
  interfaces_removed: [
    'public class A «implements Cloneable, java.io.Serializable|» {}',
    '337682486 A | java.lang.Cloneable,java.io.Serializable',
    '337682486 A',
  ],
  super_interface_removed: ['public interface A «extends Runnable|» {}', '404791350 A | java.lang.Runnable'],
  super_interface_added: ['public interface A «|extends Runnable» {}', '403984517 A | java.lang.Runnable | run()'],
  class_final: ['public «|final» class A {}', '337768515 A'],
  class_abstract: ['public «|abstract» class A {}', '337764418 A'],
  noextend: ['«|@NoExtend» public class A {}', '336744520 @noextend | A', '336744520 A'],
  noimplement: ['«|@NoImplement» public interface A {}', '403853384 @noimplement | A', '403853384 A', '404901960 A'],
  method_removed: [
    'public class A { «public void m(java.util.Map<String, Long> it) {}|» }',
    '338792546 A | m(Map<String,Long>)',
  ],
  method_noreference: ['public class A { «|@NoReference» public void m() {} }', '338944126 A | m()'],
  interface_noreference: ['public interface A { «|@NoReference» void m(); }', '406052990 A | m()'],
  constructor_noreference: ['public class A { «|@NoReference» public A() {} }', '338948223 A | A()'],
  constructor_removed: ['public class A { public A() {} «public A(int x) {}|» }', '338722907 A | A(int)'],
  constructor_hidden: ['public class A { «public|private» A() {} }', '354463860 A | A()', '338722907 A | A()'],
  method_hidden: ['public class A { «public|protected» void m() {} }', '421572723 A | m()', '338792546 A | m()'],
  method_final: ['public class A { public «|final» void m() {} }', '421654647 A | m()'],
  method_abstract: ['public abstract class A { public «void m() {}|abstract void m();» }', '421650549 A | m()'],
  class_method_added: [
    'public abstract class A { «|public abstract void m();» }',
    '336695337 A | m()',
    '336744520 A | m()',
  ],
  interface_method_added: ['public interface A { «|void m();» }', '403804204 A | m()'],
  field_removed: ['public class A { «public int x;|» }', '338755678 A | x'],
  field_retyped: ['public class A { public «int|long» x; }', '388161617 A | x', '338755678 A | x'],
  field_final: ['public class A { public «|final» Object x = null; }', '388100214 A | x'],
  field_static: ['public class A { public «|static» int x; }', '388108357 A | x'],
  value_changed: ['public interface A { String X = "«1.6.0|1.6.1»"; }', '388194388 A | X | 1.6.0', '388194388 A | X'],
  variable_added: ['public class A { public <T«|, U»> void m() {} }', '420679712 A.m() | U'],
  enum_constant_removed: ['public enum A { X«, Y|» }', '372293724 A | Y', '355516508 A | Y'],
  enum_method_removed: ['public enum A { X; «public void m() {}|» }', '372346978 A | m()', '355569762 A | m()'],
  enum_field_removed: ['public enum A { X; «public int x;|» }', '372310110 A | x', '355532894 A | x'],
  element_removed: ['public @interface A { «int x();|» }', '288473189 A | x()', '288460898 A | x()'],
};
/** The report names another filter for these. */
const NAMED_OTHERWISE = ['super_interface_added', 'variable_added'];

// Eclipse reports these, and we don't.
const ECLIPSE_ONLY: Record<string, [source: string, filter: string]> = {
  default_added: ['public interface A { «|default void m() {}» }', '404000815 A | m()'],
  constant_added: ['public interface A { «|int X = 1;» }', '403767336 A | X'],
  field_added: ['public class A { «|public int x;» }', '336658481 A | x'],
  moved_to_hidden_base: [
    'class B { «|public void m() {}» } ¶ public class A extends B { «public void m() {}|» }',
    '338792546 A | m()',
  ],
  out_of_reach: ['public final class A { «protected|private» void m() {} }', '421572723 A | m()'],
  idle_restriction: ['«|@NoExtend» public final class A {}', '336744520 @noextend | A'],
  unrecorded_restriction: ['public class A { Object it = new StringBuilder(); }', '572522506 StringBuilder | A'],
  version: ['public class A {}', '!923795461 1.0.0.qualifier | 1.0.0'],
  unknown: ['public class A {}', '647004193 A.m() | Thread | getId() | J2SE-1.4'],
};

let classes: Record<Side, string>;

beforeAll(() => {
  const shared = Object.fromEntries(
    ANNOTATIONS.map((it) => [`${it}.java`, `package ${PDE}; public @interface ${it} {}`]),
  );
  const changes = Object.entries({ ...BREAKS, ...ECLIPSE_ONLY }).map(([name, [source]]) => [name, source]);
  classes = compileChanges(Object.fromEntries(changes), { imports: `import ${PDE}.*;`, shared });
});

function filterOf(name: string, text: string) {
  const [, inManifest, id, rest] = /^(!?)(\d+) (.*)/.exec(text)!;
  const args = rest.split(' | ').map((it) => it.replace(/^A(?=$|\.)/, `${name}.A`));
  const type = /^9/.test(id) ? undefined : `${name}.A`;
  return { id: Number(id), path: inManifest ? MANIFEST : `src/${name}/A.java`, type, args };
}

const compare = (name: string, filter?: string, older = classes.old) =>
  check(
    bundleOf(classes.new, name),
    bundleOf(older, name),
    projectOf(filter ? { '.api_filters': filterFile(filterOf(name, filter)) } : {}),
    { sourceCompatibility: true },
  );

describe.each(Object.entries(BREAKS))('%s', (name, [, ...filters]) => {
  const breaks = async (filter?: string) =>
    (await compare(name, filter)).packages[0].changes.filter((it) => it.level === 'major' && !it.ignoredBy);

  test('names its filter', async () => {
    const ids = (await breaks()).map(({ filter }) => filter!.id);
    expect(ids.includes(filterOf(name, filters[0]).id)).toBe(!NAMED_OTHERWISE.includes(name));
  });

  test.each(filters)('is accepted by %s', async (filter) => expect(await breaks(filter)).toEqual([]));
});

test.each(Object.entries(ECLIPSE_ONLY))('the filter for %s is left alone', async (name, [, filter]) => {
  expect((await compare(name, filter)).problems).not.toContain('warning filter-unused');
});

test.each([
  ['default_added', '404000815 A | m()'],
  ['class_final', '337768515 A'],
  ['unknown', '572522506 StringBuilder | A'],
  ['unknown', '1143996420 m()'],
  ['unknown', '!926941240 1.0.0 | 0.9.0'],
])('once %s is released, %s is unused', async (name, filter) => {
  expect((await compare(name, filter, classes.new)).problems).toEqual(['warning filter-unused']);
});

test.each([
  ['major', shop.bind(null, [])],
  ['minor', shop.bind(null, ['add'], { more: ['shop/Till'] })],
  ['micro', shop.bind(null, ['add'], { files: { 'a.txt': 'a' } })],
])('the file that the first release wrote accepts a %s change', async (delta, newer) => {
  const result = await check(newer(), shop(['add']), projectOf({ '.settings/.api_filters': firstRelease }));
  expect(result).toMatchObject({ problems: [], bundle: { delta, mismatch: true } });
});

describe('a re-export', () => {
  const requiring = (clause: string, version = '1.2.3') =>
    shop([], { version, packageVersion: '1.2.3', headers: { 'Require-Bundle': clause } });
  const older = () => requiring('till;bundle-version=1.4;visibility:=reexport');

  test.each([
    ['till;bundle-version=1.4', 'major', 'till is no longer re-exported'],
    ['other', 'major', 'till is no longer re-exported'],
    [
      'till;bundle-version="[2,3)";visibility:=reexport',
      'major',
      'till is re-exported, and its major version rose from 1 to 2',
    ],
    ['till;bundle-version=1.4;visibility:=reexport,b;visibility:=reexport', 'minor', 'b is now re-exported'],
    ['till;bundle-version=1.5;visibility:=reexport', 'micro', 'Require-Bundle was changed'],
  ])('that becomes %s is %s', async (clause, delta, message) => {
    expect((await check(requiring(clause), older())).bundle).toMatchObject({ delta, changes: [{ message }] });
  });

  test('may go once the bundle exports those types itself', async () => {
    const classpath = [shop([], { headers: { 'Bundle-SymbolicName': 'till' } })];
    expect((await check(requiring('till'), older(), projectOf(), { classpath })).bundle.delta).toBe('micro');
  });

  test.each(['till', 'shop.Till'])('may go with a filter for %s', async (type) => {
    const folder = projectOf({
      '.api_filters': filterFile({ id: 305422471, path: MANIFEST, type, args: [type, 'shop_1.2.4'] }),
    });
    const till = manifestOf({ 'Bundle-SymbolicName': 'till', 'Export-Package': 'shop' });
    const classpath = [tempFolder({ ...till, 'shop/Till.class': interfaceWith('shop/Till', []) })];
    expect((await check(requiring('till'), older(), projectOf(), { classpath })).bundle.delta).toBe('major');
    expect((await check(requiring('till', '1.2.4'), older(), folder, { classpath })).problems).toEqual([]);
  });
});
