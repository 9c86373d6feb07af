import { pathToFileURL } from 'node:url';
import { tempFolder } from '../test-support';
import { NxWorkspace } from './support';
import { INTEGRATION_TEST } from './support/junit-bundles';
import { mavenLayout } from './support/runtime';

test('a generated integration test passes, comes from the cache, fails, and fails to resolve', async () => {
  const repository = `maven+${pathToFileURL(tempFolder(mavenLayout(INTEGRATION_TEST)))}`;
  const workspace = new NxWorkspace({}, { plugin: { repositories: [repository] } });
  await workspace.nx('g nx-bnd:bundle libs/shop --kind=component');
  await workspace.nx('g nx-bnd:integration-test tests/shop-it');
  const source = 'tests/shop-it/src/main/java/shop/it/IntegrationTest.java';
  expect(workspace.read(source)).toContain('@InjectService(timeout = 5000) shop.Greeter service');
  const settings = 'tests/shop-it/bnd.bnd';
  workspace.edit(settings, /$/, 'test.jvm.options: -XX:TieredStopAtLevel=1\n-include: shared.bnd\n');
  workspace.write({
    'tests/shop-it/shared.bnd': '-runproperties.more: a=b',
    'apps/alone/one.bndrun': `-include: ~../../${settings}\nTest-Cases: shop.it.IntegrationTest:theServiceIsRegistered
-runrequires.tests: bnd.identity;id=shop-it`,
  });

  const first = await workspace.nx('run-many -t test-osgi');
  expect(first.output).toContain('2 passed, 0 failed');
  expect(first.output).toContain('apps/alone/one.bndrun: 1 passed, 0 failed');
  expect(first.output).not.toMatch(/warning/i);
  workspace.remove('tests/shop-it/target/test-reports-osgi');
  expect((await workspace.nx('run-many -t test-osgi')).cached).toEqual(
    expect.arrayContaining(['shop-it:test-osgi', 'alone:test-osgi']),
  );
  expect(workspace.read('tests/shop-it/target/test-reports-osgi/TEST-shop.it.IntegrationTest.xml')).toContain(
    'tests="2"',
  );

  // Only the implementation changes, so neither the test bundle nor the API that it compiles against does.
  workspace.edit(
    'libs/shop/src/main/java/shop/internal/ConfigurableGreeter.java',
    'System.out.println(greet());',
    'throw new Error();',
  );
  const failed = await workspace.tryNx('run shop-it:test-osgi');
  expect([failed.status, failed.output]).toEqual([
    1,
    expect.stringMatching(/error\[test-failed].*theServiceIsRegistered/),
  ]);

  workspace.edit(settings, /$/, 'Import-Package: moon, *\n');
  const unresolved = await workspace.tryNx('run shop-it:test-osgi');
  expect([unresolved.status, unresolved.output]).toEqual([1, expect.stringContaining('nothing provides package moon')]);
  expect(workspace.exists('tests/shop-it/target/test-reports-osgi/TEST-shop.it.IntegrationTest.xml')).toBe(false);
}, 400_000);
