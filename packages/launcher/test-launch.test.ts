import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { JUNIT_4, JUNIT_5, JUNIT_6, jacocoLayout, OSGI_TEST } from '../../e2e/support/junit-bundles';
import { mavenLayout } from '../../e2e/support/runtime';
import { cli, cliJson, tempFolder, writeFiles } from '../../test-support';
import { java } from '../build/test-support';

const LISTED = [
  'org.apache.felix:org.apache.felix.framework:7.0.5',
  'org.eclipse.platform:org.eclipse.osgi:3.23.200',
  'biz.aQute.bnd:biz.aQute.tester.junit-platform:7.1.0',
  JUNIT_4,
  ...JUNIT_5,
  ...JUNIT_6,
  ...OSGI_TEST,
];
const FIVE = "junit-jupiter-api;version='[5,6)', junit-platform-commons;version='[1,2)', org.opentest4j";
const FOUR = 'org.apache.servicemix.bundles.junit';
const TESTABLE = '${classes;HIERARCHY_INDIRECTLY_ANNOTATED;org.junit.platform.commons.annotation.Testable;CONCRETE}';

const CART_IT = `package cart.it;
import static org.junit.jupiter.api.Assertions.*;
import org.junit.jupiter.api.*;
import org.osgi.test.common.annotation.InjectService;
@org.junit.jupiter.api.extension.ExtendWith(org.osgi.test.junit5.service.ServiceExtension.class)
public class CartIT {
  @InjectService cart.Cart cart;
  @Test void isInjected() { assertEquals(3, cart.total(true)); }
  @Test void hasProperties() { assertEquals("a, b", System.getProperty("shop")); }
  @Test @Disabled void later() { }
}`;

const ACTIVATOR = (body: string) =>
  `extends Object implements org.osgi.framework.BundleActivator { public void stop(org.osgi.framework.BundleContext c) { }
  public void start(org.osgi.framework.BundleContext context) { ${body} } }`;

/** A project with one class of JUnit 4 tests. */
const four = (name: string, body: string, more = '') => ({
  [`${name}/bnd.bnd`]: `-buildpath: ${FOUR}, cart, org.apache.felix.framework\nPrivate-Package: ${name}\nTest-Cases: ${name}.SomeTest
-runbundles: ${FOUR}, cart\n${more}`,
  ...java(`${name}/src`, `${name}.SomeTest`, body),
});

let root: string;
let all: Awaited<ReturnType<typeof cliJson>>;

beforeAll(async () => {
  const repository = pathToFileURL(tempFolder({ ...mavenLayout([...new Set(LISTED)]), ...(await jacocoLayout()) }));
  root = join(tempFolder(), 'my tests é');
  writeFiles(root, {
    'cnf/index.mvn': LISTED.join('\n'),
    'cnf/build.bnd': `-plugin: aQute.bnd.repository.maven.provider.MavenBndRepository; name=M; releaseUrl=${repository}; index=\${.}/index.mvn
-runfw: org.apache.felix.framework\ntest.jvm.options: -XX:TieredStopAtLevel=1 -XX:+UseSerialGC`,
    'cart/bnd.bnd': `-buildpath: org.apache.felix.framework\nExport-Package: cart\nBundle-Activator: cart.Start\n-testpath: ${FIVE}`,
    ...java('cart/src', 'cart.Cart', 'public int total(boolean isFull) {\n if (isFull)\n return 3;\n return 0; }'),
    ...java('cart/src', 'cart.Start', ACTIVATOR('context.registerService(Cart.class, new Cart(), null);')),
    ...java('cart/test', 'cart.CartTest', '@org.junit.jupiter.api.Test void isEmpty() { new Cart().total(false); }'),

    'it/bnd.bnd': `-buildpath: cart, ${FIVE}, org.osgi.test.common, org.osgi.test.junit5\nPrivate-Package: cart.it\nTest-Cases: ${TESTABLE}
test.bndruns: felix.bndrun, equinox.bndrun`,
    'it/src/cart/it/CartIT.java': CART_IT,
    'it/felix.bndrun': `-tester: biz.aQute.tester.junit-platform\n-runproperties: shop='a, b'
-runrequires: bnd.identity;id=it, bnd.identity;id=biz.aQute.tester.junit-platform`,
    'it/equinox.bndrun': '-include: ~felix.bndrun\n-runfw: org.eclipse.osgi\n-runrequires: bnd.identity;id=it',

    'six/bnd.bnd': `-buildpath: junit-jupiter-api;version=6, junit-platform-commons;version=6, org.opentest4j, cart
Private-Package: cart;-split-package:=first\nFragment-Host: cart\nTest-Cases: cart.SixTest`,
    ...java(
      'six/src',
      'cart.SixTest',
      '@org.junit.jupiter.api.Test void fails() {\n org.junit.jupiter.api.Assertions.fail("no"); }',
      'class',
    ),

    ...four(
      'old',
      '@org.junit.Test public void works() { }\n@org.junit.Test public void fails() { org.junit.Assert.fail("four"); }',
    ),
    'old/old.bndrun': `Test-Cases: old.ThreeTest, old.SomeTest:works\n-runbundles: ${FOUR}, cart, old`,
    ...java(
      'old/src',
      'old.ThreeTest',
      `extends junit.framework.TestCase { public org.osgi.framework.BundleContext context;
      public void testContext() { assertEquals("old", context.getBundle().getSymbolicName()); } }`,
    ),

    ...four('lacks', '@org.junit.Test public void uses() { new cart.Cart(); }', `-runbundles: ${FOUR}`),
    ...four('never', '@org.junit.Test public void works() { }', 'Import-Package: moon;version=2, *'),
    ...four('throwing', '@org.junit.Test public void works() { }', 'Bundle-Activator: throwing.Start'),
    ...java('throwing/src', 'throwing.Start', ACTIVATOR('throw new IllegalStateException("out of paper");')),
    ...four(
      'hangs',
      '@org.junit.Test public void waits() throws Exception {\n Thread.sleep(600_000); }',
      '-runtimeout: 15 SECONDS',
    ),
    ...four('absent', '', 'Test-Cases: absent.SomeTest, absent.Missing'),
    ...four(
      'lent',
      '@org.junit.Test public void works() { }',
      '-tester: biz.aQute.junit\n-runbundles: biz.aQute.tester',
    ),
    ...four('foreign', '', '-tester: com.acme.tester'),
    ...four('off', '', '-nojunitosgi: true'),
  });
  all = await cliJson(root, ['test', '--coverage']);
}, 600_000);

const counts = (name: string, kind = 'osgi') => {
  const { passed, failed, skipped } = all.tests.find(
    (it: Record<string, string>) => it.project === name && it.kind === kind,
  );
  return [passed, failed, skipped];
};
const errors = (name: string): { code: string; message: string; details?: string[]; at: string }[] =>
  all.diagnostics
    .map((it: { file: string; line?: number }) => ({
      ...it,
      at: `${relative(root, join(root, it.file))}:${it.line ?? ''}`,
    }))
    .filter(({ severity, at }: Record<string, string>) => severity === 'error' && at.startsWith(`${name}/`));

test('JUnit 5 tests get their services in Felix and in Equinox, with or without a tester among the bundles', () => {
  expect([errors('it'), counts('it'), counts('cart', 'plain')]).toEqual([[], [4, 0, 2], [1, 0, 0]]);
  expect(readdirSync(join(root, 'it/generated/test-reports-osgi/equinox'))).toEqual(['TEST-cart.it.CartIT.xml']);
});

test('a JUnit 6 test in a fragment fails at its line', () => {
  expect(errors('six')).toMatchObject([
    { code: 'test-failed', message: 'cart.SixTest.fails(): no', at: 'six/src/cart/SixTest.java:3' },
  ]);
});

test('the Test-Cases of a .bndrun choose among JUnit 3 and 4 tests, which get their context', () => {
  expect([errors('old'), counts('old')]).toEqual([[], [2, 0, 0]]);
});

test("bnd's testers need be in no repository, and the oldest lends JUnit", () => {
  expect([errors('lent'), counts('lent')]).toEqual([[], [1, 0, 0]]);
});

test('a bundle that does not resolve fails the run, and the resolver says why', () => {
  expect(errors('lacks').at(-1)).toMatchObject({
    code: 'test-bundle-unresolved',
    details: ['cart 0.0.0'],
    at: 'lacks/bnd.bnd:5',
  });
  expect(errors('never').map(({ message }) => message)).toEqual([
    'never does not resolve, so no test was run',
    expect.stringContaining('moon'),
  ]);
});

test('so does one that does not start, at the line that threw', () => {
  expect([errors('throwing'), counts('throwing')]).toMatchObject([
    [
      {
        code: 'test-bundle-failed',
        message: expect.stringContaining('out of paper'),
        at: 'throwing/src/throwing/Start.java:3',
      },
    ],
    [0, 0, 0],
  ]);
});

test('a test that hangs is shown where it stood', () => {
  expect(errors('hangs')).toMatchObject([
    { code: 'test-failed', at: 'hangs/src/hangs/SomeTest.java:3' },
    { code: 'test-timeout' },
  ]);
});

test('a test that was not run is no pass', () => {
  expect(errors('absent')).toMatchObject([
    { code: 'test-failed', message: expect.stringMatching(/^absent.Missing: .*ClassNotFound/) },
  ]);
  expect(errors('foreign')).toMatchObject([{ code: 'test-tester', at: 'foreign/bnd.bnd:5' }]);
  expect([all.status, errors('off')]).toEqual([1, []]);
});

test('coverage is reported for each kind, and for the workspace from both', () => {
  const branches = (coverage: { projects: { project: string; branches: object }[] }) =>
    coverage.projects.find(({ project }) => project === 'cart')!.branches;
  const of = (name: string) => all.tests.find((it: { project: string }) => it.project === name).coverage;
  expect([of('cart'), of('it'), all.coverage].map(branches)).toEqual(
    [1, 1, 2].map((covered) => ({ covered, total: 2 })),
  );
  expect(of('it').projects).toHaveLength(1);
  expect(readFileSync(join(root, 'coverage/java/jacoco.xml'), 'utf8')).toContain('<group name="cart">');
  expect(existsSync(join(root, 'cart/generated/test-reports/jacoco/cart/Cart.java.html'))).toBe(true);
});

test('a project that does not compile holds up only the runs that would have its bundle', async () => {
  writeFiles(root, { 'off/src/off/Broken.java': 'no Java' });
  const spared = await cliJson(root, ['test', 'six']);
  rmSync(join(root, 'off/src/off/Broken.java'));
  expect(spared.diagnostics.map(({ code }) => code)).toContain('javac');
  expect(spared.tests).toMatchObject([{ project: 'six', failed: 1 }]);

  writeFiles(root, {
    'off/src/off/Broken.java': 'no Java',
    'it/equinox.bndrun': '-include: ~felix.bndrun\n-runrequires: bnd.identity;id=it, bnd.identity;id=off',
  });
  const held = await cliJson(root, ['test', 'it']);
  rmSync(join(root, 'off/src/off/Broken.java'));
  expect(held.tests).toEqual([]);
  expect(new Set(held.diagnostics.filter((it) => it.severity === 'error').map(({ code }) => code))).toEqual(
    new Set(['javac']),
  );
}, 300_000);

test('a passing run stands until a bundle of it changes, and clean removes the reports', async () => {
  const run = async (...args: string[]) =>
    (await cli(root, ['test', 'old', '--tests', 'ThreeTest', ...args])).stdout.trim().split('\n').at(-1);
  const ran = 'old, in a framework: 1 passed, 0 failed, 0 skipped';
  expect(await run()).toBe(ran);
  expect(await run()).toContain('the earlier result');
  writeFiles(root, { 'cart/src/cart/note.txt': '' });
  expect(await run()).toBe(ran);
  await cli(root, ['clean']);
  expect(['old/generated', 'coverage'].filter((it) => existsSync(join(root, it)))).toEqual([]);
}, 300_000);
