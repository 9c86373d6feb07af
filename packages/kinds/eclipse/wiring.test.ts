import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { javac, tempFolder, unzip, zipOf } from '../../../test-support';
import { BuildContext } from '../../build';
import { brief, build, discover, isolateProcess, java } from '../../build/test-support';
import { manifest, plugin } from './test-support';

beforeAll(isolateProcess);

const release = async (name: string, ...headers: string[]) => ({
  [`libs/${name}.jar`]: await zipOf({ 'META-INF/MANIFEST.MF': manifest(name, ...headers) }),
});
const NOWHERE = 'Eclipse-PlatformFilter: (osgi.os=aix)';
const HERE = 'Eclipse-PlatformFilter: (!(osgi.os=aix))';

async function classpaths(files: object) {
  const { workspace, project, edges } = await discover({ ...files }, { repositories: ['libs'] });
  const context = new BuildContext(workspace, () => undefined);
  const of = async (name: string) =>
    (await context.classpath(project(name), 'main')).map((it) => (it.project ? '' : '~') + basename(it.path, '.jar'));
  return { of, edges };
}

test('a mandatory attribute hides the part of a split package, and the whole brings its parts along', async () => {
  const { of, edges } = await classpaths({
    ...plugin('common', 'Export-Package: run;common=split;mandatory:=common;version=9'),
    ...(await release('runtime', 'Export-Package: run;version=1', 'Require-Bundle: common;visibility:=reexport')),
    ...plugin('whole', 'Import-Package: run'),
    ...plugin('part', 'Import-Package: run;common=split'),
  });
  expect(await of('whole')).toEqual(['common', '~runtime']);
  expect(edges('whole')).toEqual(['compile common']);
  expect(await of('part')).toEqual(['common']);
});

test("an extensible host brings its fragments for this platform, or for the plug-in's own", async () => {
  const { of } = await classpaths({
    ...(await release('paint', 'Export-Package: paint', 'Eclipse-ExtensibleAPI: true')),
    ...(await release('paint.here', 'Fragment-Host: paint', HERE)),
    ...(await release('paint.aix', 'Fragment-Host: paint', NOWHERE)),
    ...(await release('paint.nl', 'Fragment-Host: paint')),
    ...(await release('closed')),
    ...(await release('closed.more', 'Fragment-Host: closed', 'Export-Package: more')),
    ...plugin('sign', 'Require-Bundle: closed', 'Import-Package: paint'),
    ...plugin('sign.aix', 'Require-Bundle: paint', NOWHERE),
  });
  expect((await of('sign')).sort()).toEqual(['~closed', '~paint', '~paint.here']);
  expect(await of('sign.aix')).toEqual(['~paint', '~paint.aix']);
});

test('neither a fragment nor an optional import closes a cycle', async () => {
  const { edges } = await classpaths({
    ...plugin('host', 'Eclipse-ExtensibleAPI: true', 'Import-Package: b;resolution:=optional'),
    ...plugin('a', 'Fragment-Host: host', 'Export-Package: a', 'Require-Bundle: tool'),
    ...plugin('tool', 'Require-Bundle: host', 'Export-Package: b'),
    ...plugin('user', 'Require-Bundle: host'),
  });
  expect(['host', 'tool', 'user'].map(edges)).toEqual([[], ['compile host'], ['compile host', 'compile a']]);
});

test('the framework is system.bundle, wins among exporters, and hides its own release', async () => {
  const { of } = await classpaths({
    ...plugin('a.supplement', 'Export-Package: util;version=2'),
    ...plugin('org.eclipse.osgi', 'Export-Package: util;version=1'),
    ...(await release('org.eclipse.osgi', 'Export-Package: util;version=1')),
    ...(await release('lib', 'Import-Package: util')),
    ...(await release('org.osgi.annotation.versioning', 'Export-Package: org.osgi.annotation.versioning')),
    ...plugin('hook', 'Fragment-Host: system.bundle;extension:=framework'),
    ...plugin('base', 'Require-Bundle: lib'),
    ...plugin('user', 'Import-Package: util', 'Require-Bundle: base'),
  });
  expect(await of('hook')).toEqual(['org.eclipse.osgi', '~org.osgi.annotation.versioning']);
  expect(await of('user')).toEqual(['org.eclipse.osgi', 'base', '~org.osgi.annotation.versioning', '~lib']);
});

test('what only the run of a test plug-in waits for is not on its class path', async () => {
  const { of } = await classpaths({
    ...plugin('base'),
    ...(await release('base')),
    ...(await release('lib', 'Require-Bundle: base')),
    ...plugin('shop.tests', 'Require-Bundle: lib'),
    // The folder in `repositories` takes its place.
    'ide.target': '<target><locations><location type="Profile" path="${eclipse_home}"/></locations></target>',
  });
  expect(await of('shop.tests')).toEqual(['~lib', '~base']);
});

describe('access rules and libraries', () => {
  let root: string;
  let outcome: Awaited<ReturnType<typeof build>>;
  const problems = (name: string) => brief(root, outcome.of(name).diagnostics);
  const user = (name: string, body: string, ...headers: string[]) => ({
    ...plugin(name, ...headers),
    ...java(`${name}/src`, `${name}.User`, body),
  });
  const PRESS = '\n// money.mint.Press\nObject it = new money.mint.Press();';

  beforeAll(async () => {
    const stub = javac(java('.', 'stub.Stub'));
    root = tempFolder({
      ...plugin('money', 'Export-Package: money,money.vault;x-friends:=friend,money.till;x-internal:=true'),
      ...java('money/src', 'money.Coin', 'public static money.mint.Press press() { return null; }'),
      ...['mint.Press', 'vault.Door', 'till.Drawer'].reduce(
        (all, it) => ({ ...all, ...java('money/src', `money.${it}`) }),
        {},
      ),
      ...plugin('passes', 'Require-Bundle: money;visibility:=reexport'),
      ...plugin('keeps', 'Require-Bundle: money'),
      ...user('hidden', PRESS, 'Import-Package: money'),
      ...user('indirect', 'money.Coin coin;', 'Require-Bundle: keeps'),
      ...user('reexported', 'Object it = money.Coin.press(); stub.Stub stub;', 'Require-Bundle: passes'),
      'reexported/build.properties': 'source.. = src/\nbin.includes = .\njars.extra.classpath = stub.jar',
      'reexported/stub.jar': await zipOf({ 'stub/Stub.class': readFileSync(join(stub, 'stub/Stub.class')) }),
      ...user('piece', PRESS, 'Fragment-Host: money'),
      ...user('friend', 'money.vault.Door door;\nmoney.till.Drawer drawer;', 'Require-Bundle: money'),
      ...user('aware', '@SuppressWarnings("restriction") money.vault.Door door;', 'Import-Package: money.vault'),
      ...user('lenient', PRESS, 'Require-Bundle: money'),
      'lenient/.settings/org.eclipse.jdt.core.prefs':
        'org.eclipse.jdt.core.compiler.problem.forbiddenReference=warning',
      ...plugin('two'),
      'two/build.properties': [
        ...['source.. = src/', 'source.in/one.jar = one/', 'source.in/two.jar = two/', 'manifest.in/two.jar = M.MF'],
        ...['jars.compile.order = in/one.jar,.', 'bin.includes = .,in/*.jar', 'exclude.. = **/*.txt'],
      ].join('\n'),
      ...java('two/src', 'main.Main', 'int it = new shop.Cart().one;'),
      'two/src/main/notes.txt': '',
      ...java('two/one', 'shop.Cart', 'public int one;'),
      ...java('two/two', 'shop.Cart', 'public int second;'),
      'two/two/M.MF': manifest('inner'),
    });
    outcome = await build(root);
  });

  test('a package that the class loader will not find is an error at its first use', () => {
    expect(problems('hidden')).toEqual(['error access-forbidden hidden/src/hidden/User.java:4']);
    expect(outcome.of('hidden').diagnostics[0].message).toContain('money.mint is not exported by money');
    expect(outcome.of('indirect').diagnostics[0].message).toContain('money is not imported');
    expect(problems('lenient')).toEqual(['warning access-forbidden lenient/src/lenient/User.java:4']);
  });

  test("re-exports, a host's own packages, extra JARs and types that no source names are allowed", () => {
    expect(['reexported', 'piece'].flatMap(problems)).toEqual([]);
    expect(outcome.named('ok', 'bundle')).toEqual(expect.arrayContaining(['reexported', 'piece']));
  });

  test('an internal package is a warning, except for friends and where it is suppressed', () => {
    expect(['friend', 'aware'].flatMap(problems)).toEqual(['warning access-discouraged friend/src/friend/User.java:3']);
  });

  test('a second build, which compiles nothing, says the same', async () => {
    expect(brief(root, (await build(root)).diagnostics).sort()).toEqual(brief(root, outcome.diagnostics).sort());
  });

  test('each library compiles alone, against those before it', async () => {
    const files = await unzip(join(root, 'two/target/two.jar'));
    expect([...files.keys()]).toEqual(['META-INF/MANIFEST.MF', 'in/one.jar', 'in/two.jar', 'main/Main.class']);
    const inner = await unzip(files.get('in/two.jar')!);
    expect(inner.get('shop/Cart.class')!.includes('second')).toBe(true);
    expect(inner.get('META-INF/MANIFEST.MF')!.toString()).toContain('inner');
    expect(problems('two')).toEqual([]);
  });
});
