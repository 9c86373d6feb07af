import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { childrenNamed, parseXml } from '@nx-bnd/files';
import { cli, mavenJars, tempFolder } from '../../../test-support';
import { closeServers, repositoryServer } from '../../repository/test-support';
import { brief, build, isolateProcess, java } from '../test-support';

const JUPITER = [
  'org.junit.jupiter:junit-jupiter-api:5.13.4',
  'org.junit.platform:junit-platform-commons:1.13.4',
  'org.opentest4j:opentest4j:1.3.0',
];
const PUBLISHED = [
  ...JUPITER,
  'junit:junit:4.13.2',
  'org.hamcrest:hamcrest-core:1.3',
  'org.junit.jupiter:junit-jupiter-engine:5.13.4',
  'org.junit.platform:junit-platform-engine:1.13.4',
  'org.junit.platform:junit-platform-launcher:1.13.4',
  'org.junit.vintage:junit-vintage-engine:5.13.4',
];

const CART_TEST = `package cart;
import static org.junit.jupiter.api.Assertions.*;
import org.junit.jupiter.api.*;
class CartTest {
  @Test void seesItsPackage() { System.out.println("größe"); assertEquals(1, new Cart().size); }
  @Test void seesResourcesAndOptions() throws Exception {
    assertNotNull(getClass().getResource("data.txt"));
    assertEquals("a b", System.getProperty("shop"));
    assertTrue(new java.io.File("bnd.bnd").isFile());
  }
  @Test void fails() {
    assertEquals("<&\\u0001>", "x");
  }
  @Test void throwsUp() { new Cart().explode(); }
  @Test @Disabled("later") void disabled() { }
  @Test void assumes() { Assumptions.assumeTrue(false); }
  @Nested class Inner { @Test void nested() { } }
}`;

let root: string;
let url: string;
let outcome: Awaited<ReturnType<typeof build>>;

beforeAll(async () => {
  const jars = mavenJars(...PUBLISHED);
  const files = PUBLISHED.map((coordinate, index) => {
    const [group, artifact, version] = coordinate.split(':');
    return [
      `${group.replaceAll('.', '/')}/${artifact}/${version}/${artifact}-${version}.jar`,
      readFileSync(jars[index]),
    ];
  });
  isolateProcess();
  ({ url } = await repositoryServer({ files: Object.fromEntries(files) }));
  const junit4 = '-testpath: junit:junit:4.13.2';
  const prefix = 'my tests é#%';
  const project = {
    'nx.json': JSON.stringify({ plugins: [{ plugin: 'nx-bnd', options: { repositories: [url] } }] }),
    'cnf/build.bnd': '',
    'cart/bnd.bnd': `-testpath: ${JUPITER.join(', ')}\ntest.jvm.options: -Dshop="a b" -XX:TieredStopAtLevel=1`,
    ...java('cart/src', 'cart.Cart', 'int size = 1; void explode() { throw new IllegalStateException("empty"); }'),
    'cart/test/cart/CartTest.java': CART_TEST,
    'cart/test/cart/data.txt': '',
    'cart/generated/test-reports/TEST-Stale.xml': '',
    'four/bnd.bnd': `${junit4}, cart`,
    ...java(
      'four/test',
      'four.OldTest',
      '@org.junit.Test public void works() { new cart.Cart(); new Thread(() -> { for (;;) java.util.concurrent.locks.LockSupport.park(); }).start(); }',
    ),
    'wrapper/bnd.bnd': '-buildpath: junit:junit:4.13.2\nExport-Package: org.junit.*, junit.*',
    'wrapped/bnd.bnd': '-testpath: wrapper',
    ...java('wrapped/test', 'wrapped.SomeTest', '@org.junit.Test public void works() { }'),
    'exits/bnd.bnd': junit4,
    ...java('exits/test', 'exits.ExitTest', '@org.junit.Test public void leaves() { System.exit(0); }'),
    'typo/bnd.bnd': junit4,
    ...java('typo/test', 'typo.TypoTest', 'int x = y;'),
    'bare/bnd.bnd': '',
    ...java('bare/test', 'bare.BareTest'),
    'off/bnd.bnd': '-nojunit: true',
    ...java('off/test', 'off.OffTest', 'not Java'),
  };
  root = join(
    tempFolder(Object.fromEntries(Object.entries(project).map(([path, text]) => [`${prefix}/${path}`, text]))),
    prefix,
  );
  outcome = await build(root, { step: 'test', options: { repositories: [url] } });
});
afterAll(closeServers);

test('JUnit 5 tests run, and each failure has its message and line', () => {
  const { status, tests, diagnostics } = outcome.of('cart');
  expect([status, tests]).toEqual(['failed', { passed: 3, failed: 2, skipped: 2, output: 'größe\n' }]);
  const sorted = diagnostics
    .filter(({ severity }) => severity === 'error')
    .sort((left, right) => left.line! - right.line!);
  expect(brief(root, sorted)).toEqual([12, 14].map((line) => `error test-failed cart/test/cart/CartTest.java:${line}`));
  expect(sorted[1]).toMatchObject({
    message: 'cart.CartTest.throwsUp(): java.lang.IllegalStateException: empty',
    details: ['at cart.Cart.explode(Cart.java:2)', 'at cart.CartTest.throwsUp(CartTest.java:14)'],
  });
});

test('the reports are JUnit XML, with hostile text kept as text', () => {
  const folder = join(root, 'cart/generated/test-reports');
  expect(readdirSync(folder).sort()).toEqual([
    'TEST-Stale.xml',
    'TEST-cart.CartTest$Inner.xml',
    'TEST-cart.CartTest.xml',
  ]);
  const suite = parseXml(readFileSync(join(folder, 'TEST-cart.CartTest.xml')), 'report');
  expect(suite.attributes).toMatchObject({
    name: 'cart.CartTest',
    tests: '6',
    failures: '1',
    errors: '1',
    skipped: '2',
  });
  const [failure] = childrenNamed(suite, 'testcase').flatMap((it) => childrenNamed(it, 'failure'));
  expect(failure.attributes.message).toBe('expected: <<&\ufffd>> but was: <x>');
});

test('JUnit 4 tests run with only JUnit 4 on -testpath, and a thread that they leave holds nothing up', () => {
  expect(outcome.of('four')).toMatchObject({ status: 'ok', text: '1 passed, 0 failed, 0 skipped' });
});

test('JUnit may come from a project that wraps it', () => {
  expect(outcome.of('wrapped')).toMatchObject({ status: 'ok', text: '1 passed, 0 failed, 0 skipped' });
});

test('a test that exits, does not compile or lacks JUnit fails the task', () => {
  expect(
    brief(
      root,
      ['exits', 'typo', 'bare', 'off'].flatMap((it) => outcome.of(it).diagnostics),
    ),
  ).toEqual([
    'error test-crashed exits/bnd.bnd',
    'error javac typo/test/typo/TypoTest.java:2',
    'error junit-missing bare/bnd.bnd',
  ]);
  expect(outcome.of('exits').diagnostics[0].message).toContain('during exits.ExitTest.leaves');
});

test('the command runs the tests that --tests names', async () => {
  const { status, stdout } = await cli(root, ['test', 'cart', '--tests', 'CartTest#sees*', '--tests', '*#nested']);
  expect([status, stdout]).toEqual([0, 'größe\ncart: 3 passed, 0 failed, 0 skipped\n']);
});
