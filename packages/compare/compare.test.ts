import { cli, cliJson, tempFolder, zipOf, type Files } from '../../test-support';
import { compareJars } from './index';

const manifest = (...headers: string[]) => ({
  'META-INF/MANIFEST.MF': ['Manifest-Version: 1.0', ...headers, ''].join('\r\n'),
});

async function differences(old: Files, now: Files) {
  const root = tempFolder({ 'old.jar': await zipOf(old), 'new.jar': await zipOf(now) });
  return compareJars(`${root}/old.jar`, `${root}/new.jar`)[0].differences.map(({ name: _, ...rest }) => rest);
}

const component = (namespace: string, body: string) => ({
  'OSGI-INF/a.xml': `<scr:component xmlns:scr="${namespace}" name="a">${body}</scr:component>`,
});

test('order, quoting, layout, tool names and time stamps do not count', async () => {
  const old = {
    ...manifest(
      'Tool: Bnd-7',
      'Build-Date: Monday',
      'Bundle-Version: 1.2.0.202401311205-SNAPSHOT',
      'Export-Package: b;version="1.2.0.202401311205";uses:="y,x",a',
      'Import-Package: x;version="[1.0,2)"',
      '',
      'Name: OSGI-INF/a.xml',
      'MD5-Digest: b2xk',
    ),
    ...component('v1', '<property name="p" value="1"/><!-- note --><implementation class="A"/>'),
    'META-INF/maven/g/a/pom.properties': '#Monday\nversion=1.2.0.202401311205\ngroupId=g\n',
    'META-INF/services/a.B': '# by bnd\na.C\n',
    'version.txt': 'built 202401311205',
    'lib/inner.jar': await zipOf(manifest('Created-By: 17')),
  };
  const now = {
    ...manifest(
      'import-package: x; version="[1.0.0,2.0.0)"',
      'Export-Package: a, b;uses:="x,y";version=1.2.0.202502010900',
      'Bundle-Version: 1.2.0.202502010900-SNAPSHOT',
      '',
      'Name: OSGI-INF/a.xml',
      'MD5-Digest: bmV3',
    ),
    'OSGI-INF/a.xml':
      '<?xml version="1.0"?>\n<c:component name="a" xmlns:c="v1">\n <implementation class="A"/>\n <property value="1" name="p"/></c:component>',
    'META-INF/maven/g/a/pom.properties': 'groupId=g\nversion=1.2.0.202502010900\n',
    'META-INF/services/a.B': 'a.C',
    'version.txt': 'built 202502010900',
    'lib/inner.jar': await zipOf(manifest('Created-By: 21')),
  };
  expect(await differences(old, now)).toEqual([]);
});

test.each([
  ['the order of a class path', manifest('Bundle-ClassPath: .,a'), manifest('Bundle-ClassPath: a,.')],
  ['a qualifier that is no time', manifest('Bundle-Version: 1.0.0.RC1'), manifest('Bundle-Version: 1.0.0.RC2')],
  ['a stamp that is gone', manifest('Bundle-Version: 1.0.0.202401311205'), manifest('Bundle-Version: 1.0.0')],
  ['the type of an attribute', manifest('Provide-Capability: a;n=1'), manifest('Provide-Capability: a;n:Long=1')],
  ['a header with an open quote', manifest('Import-Package: a;v="1'), manifest('Import-Package: a;v="2')],
  ['the namespace of a component', component('v1', ''), component('v2', '')],
  [
    'the order of references',
    component('v1', '<reference name="a"/><reference name="b"/>'),
    component('v1', '<reference name="b"/><reference name="a"/>'),
  ],
  [
    'the order of a property and a file of them',
    component('v1', '<property name="a"/><properties entry="b"/>'),
    component('v1', '<properties entry="b"/><property name="a"/>'),
  ],
  ['XML that is not well-formed', { 'OSGI-INF/a.xml': '<a' }, { 'OSGI-INF/a.xml': '<b' }],
  ['line ends', { 'run.sh': 'a\n' }, { 'run.sh': 'a\r\n' }],
  ['bytes', { 'a.bin': Buffer.of(0, 1) }, { 'a.bin': Buffer.of(0, 2) }],
])('%s counts', async (_, old, now) => {
  expect(await differences(old, now)).toHaveLength(1);
});

test('a difference names its element, also in a nested JAR', async () => {
  const jar = async (value: string) => ({
    'a.jar': await zipOf(component('v1', `<property name="p" value="${value}"/>`)),
  });
  expect(await differences(await jar('1'), await jar('2'))).toEqual([
    {
      entry: 'a.jar!/OSGI-INF/a.xml',
      subject: 'component/property[p]',
      old: '<property name="p" value="1">',
      new: '<property name="p" value="2">',
    },
  ]);
});

test('diff pairs the JARs of two folders by symbolic name, and points to why', async () => {
  const bundle = (name: string, header = 'X: 1', files = {}) =>
    zipOf({ ...manifest(`Bundle-SymbolicName: ${name};singleton:=true`, header), ...files });
  const root = tempFolder({
    'old/log-1.0.jar': await bundle('log'),
    'old/shop.jar': await bundle('shop', 'Import-Package: a,b;version=1', { 'gone.txt': '' }),
    'old/till.jar': await bundle('till'),
    'new/log/generated/log.jar': await bundle('log'),
    'new/shop/generated/shop.jar': await bundle('shop', 'Import-Package: b;version=2,a'),
    'empty/readme.txt': '',
  });
  const { stdout, status } = await cli(root, ['diff', 'old', 'new']);
  expect(status).toBe(1);
  expect(stdout).toBe(`shop: old/shop.jar → new/shop/generated/shop.jar
  Import-Package
    - b;version="1.0.0"
    + b;version="2.0.0"
  - gone.txt
  = \`nx-bnd why b\` in the project's folder says what causes an import

till: only in OLD, as old/till.jar

Equal in meaning: 1 of 3 JARs
`);
  const ignoring = ['Import-Package', '*.txt', 'till'].flatMap((name) => ['--ignore', name]);
  expect(await cliJson(root, ['diff', 'old', 'new', ...ignoring])).toMatchObject({
    status: 0,
    bundles: [
      { name: 'log', equal: true },
      { name: 'shop', equal: true },
    ],
  });
  expect((await cliJson(root, ['diff', 'old/log-1.0.jar', 'new'])).bundles).toMatchObject([{ equal: true }]);
  expect((await cliJson(root, ['diff', 'old', 'empty'])).diagnostics).toMatchObject([{ code: 'no-jars' }]);
});
