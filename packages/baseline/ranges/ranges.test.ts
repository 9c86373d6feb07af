import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cliJson, javac, tempFolder, writeFiles, zipOf, type Files } from '../../../test-support';
import { closeServers, repositoryServer, versionsXml } from '../../repository/test-support';
import { manifestOf } from '../test-support';

afterAll(closeServers);

/** Each line of the library starts with the first minor version that has it, and may name the last. */
const LIBRARY = `
0 public class Cart { public void add() {}
1 public int total() { return 0; } public static int count;
2 public Cart(int size) {} public Cart() {}
0-1 public void clear() {} protected void weigh() {} public final void pay() {}
2 public static void clear() {} public void weigh() {} public void pay() {}
0 public static final int MAX = 9; }
0 public interface Till {
0-1 void close();
2 default void close() {}
0 }
3 public class Bag {}`;
const MINORS = [0, 1, 2, 3];
let libraries: Files[];

beforeAll(() => {
  libraries = MINORS.map((minor) => {
    const lines = [...LIBRARY.matchAll(/^(\d)(?:-(\d))? (.*)/gm)];
    const text = lines.flatMap(([, from, to = '9', line]) => (+from <= minor && minor <= +to ? [line] : [])).join('\n');
    const types = text.split(/^(?=public (?:class|interface))/m).map((it) => [/^\w+ \w+ (\w+)/.exec(it)![1], it]);
    const classes = javac(
      Object.fromEntries(types.map(([name, source]) => [`${name}.java`, `package shop; ${source}`])),
    );
    return Object.fromEntries(
      types.map(([name]) => [`shop/${name}.class`, readFileSync(join(classes, `shop/${name}.class`))]),
    );
  });
});

function release(minor: number, exported = `1.${minor}.0`) {
  const headers = {
    'Bundle-ManifestVersion': '2',
    'Bundle-Version': `1.${minor}.0`,
    'Export-Package': `shop;version=${exported}`,
  };
  return zipOf({ ...manifestOf(headers), ...libraries[minor] });
}

async function workspace(files: Files, repositories = ['libs']) {
  const jars = await Promise.all(MINORS.map(async (minor) => [`libs/shop-1.${minor}.jar`, await release(minor)]));
  const plugins = [{ plugin: 'nx-bnd', options: { repositories } }];
  const root = tempFolder({ 'nx.json': JSON.stringify({ plugins }), ...Object.fromEntries(jars), ...files });
  const run = async (...args: string[]) => {
    const { diagnostics, bundles } = await cliJson(root, ['check-ranges', ...args]);
    const all = bundles.flatMap(({ ranges }) => ranges);
    return {
      diagnostics,
      problems: diagnostics.map(({ severity, code }) => `${severity} ${code}`),
      of: (name) => all.find((it) => it.name === name),
    };
  };
  return { root, run, read: (path: string) => readFileSync(join(root, path), 'utf8') };
}

const app = (imports: string, body: string, buildpath = 'shop;version=latest') => ({
  'app/bnd.bnd': `-buildpath: ${buildpath}\n${imports}\n`,
  'app/src/main/java/app/App.java': `package app;\nimport shop.*;\nclass App {\n${body}\n}`,
});
const FROM_1_0 = 'Import-Package: shop;version="[1.0,2)"';
const USES_TOTAL = 'int of(Cart cart) { return cart.total(); }';

test('each way to fail is named, with the first version that has no such fault', async () => {
  const body = `${USES_TOTAL}
    Object all(Cart cart) { cart.add(); cart.weigh(); Cart.clear(); Cart.count = Cart.MAX; return new Bag[0]; }
    java.util.function.IntFunction<Cart> make = Cart::new;
    class Trolley extends Cart implements Till { int sum() { return total(); } public void pay() {} }`;
  const { diagnostics, of } = await (await workspace(app(FROM_1_0, body))).run();
  expect(of('shop')).toMatchObject({ status: 'too-low', provider: 'shop 1.0.0', suggestedVersion: '1.3.0' });
  expect(
    of('shop')
      .missing.map(({ subject, fault, since }) => `${subject} ${fault} ${since}`)
      .sort(),
  ).toEqual([
    'app.App$Trolley.total() is missing 1.1.0',
    'shop.Bag is missing 1.3.0',
    'shop.Cart(int) is missing 1.2.0',
    'shop.Cart.clear() is not static 1.2.0',
    'shop.Cart.count is missing 1.1.0',
    'shop.Cart.pay() is final 1.2.0',
    'shop.Cart.total() is missing 1.1.0',
    'shop.Cart.weigh() is not accessible 1.2.0',
    'shop.Till.close() is abstract 1.2.0',
  ]);
  expect(diagnostics).toMatchObject([{ code: 'range-too-low', file: 'app/bnd.bnd', line: 2 }]);
  expect(diagnostics[0].details).toContain(
    'shop.Cart.total() is missing until 1.1.0, and App uses it  (app/src/main/java/app/App.java:4)',
  );
});

test.each([
  ['a range', 'Import-Package: \\\n  shop;version="[1.0,2)", *', '1.0', '1.1.0'],
  ['a macro', 'shop.range = [1,2)\nImport-Package: sh*;version="${shop.range}"', '[1,', '[1.1.0,'],
])('--fix raises %s', async (_, imports, from, to) => {
  const { run, read } = await workspace(app(imports, USES_TOTAL));
  const before = read('app/bnd.bnd');
  expect((await run('--fix')).problems).toEqual(['info range-raised']);
  expect(read('app/bnd.bnd')).toBe(before.replace(from, to));
  expect((await run()).problems).toEqual([]);
});

test("--fix gives a plug-in's required bundle the bound that it lacks", async () => {
  const manifest =
    'Manifest-Version: 1.0\r\nBundle-ManifestVersion: 2\r\nBundle-SymbolicName: app\r\nRequire-Bundle: sh\r\n op\r\n';
  const { run, read } = await workspace({
    'app/META-INF/MANIFEST.MF': manifest,
    'app/build.properties': 'source.. = src/\nbin.includes = META-INF/,.\n',
    'app/src/app/App.java': `package app; import shop.*; class App { ${USES_TOTAL} }`,
  });
  expect((await run()).diagnostics).toMatchObject([
    { code: 'range-too-low', file: 'app/META-INF/MANIFEST.MF', line: 4 },
  ]);
  await run('--fix');
  expect(read('app/META-INF/MANIFEST.MF')).toContain('Require-Bundle: shop;bundle-version="1.1.0"\r\n');
  expect((await run()).problems).toEqual([]);
});

test('a computed bound that is higher than needed gets a note, and one that is too low is left to the user', async () => {
  const { root, run, read } = await workspace(app('', USES_TOTAL));
  const high = await run();
  expect(high.problems).toEqual(['info range-too-high']);
  expect(high.of('shop')).toMatchObject({ range: '[1.3.0,2.0.0)', status: 'too-high', suggestedVersion: '1.1.0' });
  const computed = app('-consumer-policy: ${range;[=0,+)}', USES_TOTAL);
  writeFiles(root, computed);
  expect((await run('--fix')).diagnostics).toMatchObject([
    { severity: 'error', help: expect.stringContaining('shop;version="[1.1.0,2.0.0)" by hand') },
  ]);
  expect(read('app/bnd.bnd')).toBe(computed['app/bnd.bnd']);
});

test('a release that added API without a new version cannot be the bound', async () => {
  const { run } = await workspace({ ...app(FROM_1_0, USES_TOTAL), 'libs/shop-1.1.jar': await release(1, '1.0.0') });
  expect((await run()).of('shop')).toMatchObject({ suggestedVersion: '1.2.0', missing: [{ since: '1.0.0' }] });
});

test("a project's new API is checked against its own releases", async () => {
  const { run } = await workspace({
    ...app('', 'void of(Cart cart) { cart.fold(); }'),
    'shop/bnd.bnd': 'Bundle-Version: 1.3.1\nExport-Package: shop;version=1.3.0\n',
    'shop/src/main/java/shop/Cart.java': 'package shop; public class Cart { public void fold() {} }',
  });
  expect((await run('app')).diagnostics).toMatchObject([
    { message: expect.stringContaining('shop 1.3.0 from shop 1.3.0'), help: expect.stringContaining('no lower bound') },
  ]);
});

test('a Maven repository is asked for the other releases of the class path, and few are fetched', async () => {
  const micros = Array.from({ length: 30 }, (_, micro) => `1.2.${micro + 1}`);
  const versions = ['0.1', '1.0.0-RC1', '1.0.0', '1.1.0', ...micros, '1.3.0'];
  const files: Files = versionsXml('shop', ...versions);
  for (const version of versions.slice(1)) files[`g/shop/${version}/shop-${version}.jar`] = await release(+version[2]);
  const server = await repositoryServer({ files });
  const { run } = await workspace(app(FROM_1_0, USES_TOTAL, 'g:shop:1.3.0'), [server.url]);
  expect((await run()).of('shop')).toMatchObject({ lowestVersion: '1.0.0', suggestedVersion: '1.1.0' });
  const fetched = server.requests.map(({ path }) => path).filter((path) => path.endsWith('.jar'));
  expect(fetched.length).toBeLessThan(12);
  expect(fetched.join()).not.toContain('RC1');
});
