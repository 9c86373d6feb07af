import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { javac, tempFolder, zipOf, type Files } from '../../test-support';
import { buildFile } from '../../test-support/cases';

const classes = javac({
  'Keeper.java': 'package zoo.api; public class Keeper { public zoo.impl.Cage cage; }',
  'Cage.java': 'package zoo.impl; public class Cage { javax.net.SocketFactory sockets; }',
});
const BASE = 'Bundle-SymbolicName: zoo\n-classpath: classes\n-includepackage: zoo.*\n';

async function build(lines: string, files: Files = {}) {
  const folder = tempFolder({ 'zoo.bnd': `${BASE}${lines}\n`, 'zoo.jar': 'the previous JAR', ...files });
  cpSync(classes, join(folder, 'classes'), { recursive: true, force: false });
  const { ok, diagnostics } = await buildFile(join(folder, 'zoo.bnd'), join(folder, 'zoo.jar'));
  expect(readFileSync(join(folder, 'zoo.jar'), 'utf8') === 'the previous JAR').toBe(!ok);
  return diagnostics.map(
    ({ severity, code, file, line }) =>
      `${severity} ${code} ${file?.slice(folder.length + 1)}${line ? `:${line}` : ''}`,
  );
}

test.each([
  ['Export-Package: zoo.api', 'warning private-reference'],
  ['Export-Package: zoo.impl;version="[1,2)"', 'error bad-version'],
  ['Export-Package: zoo.impl;use:=a', 'warning unknown-directive'],
  ['Export-Package: zoo.impl;a=""', 'error bad-header'],
  ['Import-Package: javax.net;version="[2,1)"', 'error bad-range'],
  ['Import-Package: javax.net;resolution:=optinal', 'warning bad-directive'],
  ['Import-Package: javax.net;version="${@}"', 'warning import-unversioned'],
  ['Import-Package: javax.net, javax.net', 'warning import-repeated'],
  ['Import-Package: *, javax.net', 'warning unused-pattern'],
  ['Import-Package: a-b', 'warning bad-package-name'],
  ['Import-Package: a;version="[1,2)', 'error header-syntax'],
  ['Private-Package: zooo.*', 'warning unused-pattern'],
  ['Bundle-Version: latest', 'error bad-version'],
  ['Bundle-Activator: zoo.api.Keeper', 'error activator'],
  ['Bundle-Activator: zoo.api.Keepr', 'error activator'],
  ['Bundle-ClassPath: ., gone.jar', 'warning bundle-classpath'],
  ['Bundle-NativeCode: gone.so;osname=Linux', 'error file-not-in-bundle'],
  ['Name: zoo', 'error header-name'],
  ['Require-Capability: a;filter:="(a=b"', 'error filter-syntax'],
  ['Provide-Capability: a;n:Long=x', 'error attribute-type'],
  ['Provide-Capability: osgi.wiring.host;osgi.wiring.host=zoo', 'error reserved-namespace'],
  ['Require-Bundle: gone', 'warning bundle-not-on-classpath'],
  ['Fragment-Host: system.bundle;extension:=kernel', 'error bad-directive'],
  ['Fragment-Host: system.bundle;extension:=bootclasspath', 'warning fragment'],
  ['Fragment-Host: system.bundle, other', 'error fragment'],
  ['-includeresource: bin=classes', 'error misplaced-class'],
  ['-manifest: gone.mf', 'error manifest-missing'],
  ['-reproducible: soon', 'warning bad-time'],
  ['-classpath: classes, gone.jar', 'warning classpath-missing'],
])('%s is reported at its line', async (line, expected) => {
  expect(await build(line)).toEqual([`${expected} zoo.bnd:4`]);
});

describe('fragments', () => {
  const host = async (headers: string) => ({
    'host.jar': await zipOf({ 'META-INF/MANIFEST.MF': `Bundle-SymbolicName: host${headers}\n` }),
  });
  test.each([
    ['a sound host', '', '', []],
    ['a host that refuses them', ';fragment-attachment:=never', '', ['warning']],
    ['a host that is a fragment', '\nFragment-Host: other', '', ['error']],
    ['extension:= on a plain host', '', ';extension:=framework', ['error']],
  ])('with %s', async (_, headers, directive, severities) => {
    const found = await build(`Fragment-Host: host${directive}\n-classpath: classes, host.jar`, await host(headers));
    expect(found).toEqual(severities.map((severity) => `${severity} fragment zoo.bnd:4`));
  });
});

describe('damaged input names its file, and -failok cannot pass it', () => {
  test('a truncated JAR', async () => {
    const jar = await zipOf({ 'a/b.txt': 'text' });
    expect(await build('-classpath: classes, lib.jar\n-failok: true', { 'lib.jar': jar.subarray(0, -9) })).toEqual([
      'error archive-damaged lib.jar',
    ]);
  });

  test('a damaged class', async () => {
    const files = {
      'classes/zoo/api/Keeper.class': readFileSync(join(classes, 'zoo/api/Keeper.class')).subarray(0, 60),
    };
    expect(await build('-failok: true', files)).toEqual(['error class-damaged classes/zoo/api/Keeper.class']);
  });
});

test.each([
  ['our code', 'private-reference', []],
  ["bnd's words", '"Export zoo.api,  has 1,  private references"', []],
  ['our words, into an error', '"uses the private";is:=error', ['error']],
  ['a code that is spared', '!private-reference, *', ['warning']],
  ['the wrong severity', 'private-reference;restrict:=error', ['warning']],
])('-fixupmessages with %s', async (_, pattern, severities) => {
  const found = await build(`Export-Package: zoo.api\n-fixupmessages: ${pattern}`);
  expect(found).toEqual(severities.map((severity) => `${severity} private-reference zoo.bnd:4`));
});
