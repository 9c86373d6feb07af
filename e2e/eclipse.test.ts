import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { manifest } from '../packages/kinds/eclipse/test-support';
import { cli, cliJson, headersOf, jdkTool, mavenJars, run, tempFolder, writeFiles, type Files } from '../test-support';
import { NxWorkspace } from './support';
import { JUNIT_4 } from './support/junit-bundles';
import { RUNTIME } from './support/runtime';

const ofEclipse = (...names: string[]) => names.map((it) => `org.eclipse.platform:org.eclipse.${it}`);
const SWT = ofEclipse('swt:3.132.0', 'swt.gtk.linux.x86_64:3.132.0');
const P2 = ofEclipse(
  ...['osgi:3.23.0', 'equinox.common:3.20.0', 'equinox.p2.core:2.13.0', 'equinox.p2.metadata:2.9.300'],
  ...['equinox.p2.repository:2.9.300', 'equinox.p2.metadata.repository:1.5.500', 'equinox.p2.director:2.6.600'],
  ...['equinox.p2.artifact.repository:1.5.600', 'core.jobs:3.15.500', 'equinox.registry:3.12.300'],
);

/** A target definition, and the folder of JARs that it names. */
const platform = (coordinates: string[]): Files => ({
  'shop.target':
    '<target><locations><location type="Directory" path="${workspace_loc}/platform"/></locations></target>',
  ...Object.fromEntries(mavenJars(...coordinates).map((jar) => [`platform/${basename(jar)}`, readFileSync(jar)])),
});
const plugin = (name: string, ...headers: string[]): Files => ({
  [`${name}/META-INF/MANIFEST.MF`]: manifest(name, ...headers),
  [`${name}/build.properties`]: 'source.. = src/\nbin.includes = META-INF/,.,OSGI-INF/',
  [`${name}/OSGI-INF/l10n/bundle.properties`]: 'name = Shop',
});

test("under Nx, a plug-in compiles against SWT and gets its commit's time, and p2 reads the repository", async () => {
  const workspace = new NxWorkspace({
    ...platform(SWT),
    ...plugin(
      'shop.ui',
      'Bundle-Version: 1.0.0.qualifier',
      'Require-Bundle: org.eclipse.swt',
      'Eclipse-PlatformFilter: (&(osgi.os=linux)(osgi.arch=x86_64))',
      'Provide-Capability: shop.part;shop.part=window;sizes:List<Long>="1,2"',
      'Require-Capability: shop.part;filter:="(sizes=2)"',
    ),
    'shop.ui/src/shop/Window.java': 'package shop; public class Window extends org.eclipse.swt.widgets.Shell {}',
    'shop.feature/feature.xml': `<feature id="shop" label="Corner Shop" version="1.0.0.qualifier">
      <license url="https://example.com/terms">Free &amp; open</license>
      <plugin id="shop.ui" version="0.0.0"/><plugin id="shop.ui.source" version="0.0.0"/>
    </feature>`,
    'shop.site/category.xml': `<site>
      <feature id="shop"><category name="all"/></feature><category-def name="all" label="All"/>
      <bundle id="org.eclipse.swt"/><bundle id="org.eclipse.swt.gtk.linux.x86_64"/>
    </site>`,
  });
  const git = (args: string, date = '') =>
    execFileSync('git', ['-c', 'user.name=A', '-c', 'user.email=a@example.com', ...args.split(' ')], {
      cwd: workspace.root,
      env: { ...process.env, GIT_COMMITTER_DATE: date },
      stdio: 'pipe',
    });
  for (const args of ['init', 'add shop.ui shop.feature', 'commit -m First']) git(args, '2024-01-02T03:04:00Z');
  await workspace.nx('run shop.site:bundle');
  expect((await workspace.nx('run shop.site:bundle')).cached).toContain('shop.site:bundle');

  // No file changes, and the version does.
  git('commit --amend -m Second', '2025-06-07T08:09:00Z');
  expect((await workspace.nx('run shop.site:bundle')).cached).not.toContain('shop.site:bundle');
  const jar = join(workspace.root, 'shop.ui/target/shop.ui.jar');
  expect((await headersOf(jar))['Bundle-Version']).toBe('1.0.0.202506070809');

  const { stdout, stderr } = await run(jdkTool('java'), [
    ...['-XX:TieredStopAtLevel=1', '-cp', mavenJars(...P2).join(delimiter), join(__dirname, 'support/ReadP2.java')],
    ...[join(workspace.root, 'shop.site/target/repository'), 'shop.feature.group', tempFolder()],
  ]);
  expect([stderr, stdout.trim().split(/\r?\n/).sort()]).toEqual([
    '',
    [
      'category All: Corner Shop',
      expect.stringMatching(/^install org.eclipse.swt.gtk.linux.x86_64_3.132.0/),
      expect.stringMatching(/^install org.eclipse.swt_3.132.0/),
      ...['shop.ui.source', 'shop.ui', 'shop'].map((it) => `install ${it}_1.0.0.202506070809.jar`),
      // The installation brings the Java that SWT asks for.
      expect.stringMatching(/^problem .* org.eclipse.swt .* to osgi.ee;/),
    ],
  ]);
}, 400_000);

test('a test plug-in and a test fragment run inside Equinox, with components', async () => {
  const junitTest = (header: string, body: string) => `${header} { @org.junit.Test public void works() { ${body} } }`;
  const root = tempFolder({
    'nx.json': '{}',
    ...platform(
      [
        ...new Set([
          ...RUNTIME,
          ...ofEclipse('osgi:3.23.0'),
          JUNIT_4,
          'org.osgi:org.osgi.service.component.annotations:1.5.1',
        ]),
      ].filter((it) => !it.includes('felix.framework')),
    ),
    ...plugin('shop', 'Export-Package: shop'),
    'shop/.settings/org.eclipse.pde.ds.annotations.prefs': 'enabled=true',
    'shop/src/shop/Till.java': `package shop;
      @org.osgi.service.component.annotations.Component(service = Till.class) public class Till { int cash = 3; }`,
    ...plugin('shop.tests', 'Import-Package: org.junit,org.osgi.framework,shop'),
    'shop.tests/src/checks/TestData.java': 'package checks; public class TestData {}',
    'shop.tests/src/checks/TillTest.java': junitTest(
      'package checks; public class TillTest',
      `var context = org.osgi.framework.FrameworkUtil.getBundle(shop.Till.class).getBundleContext();
       org.junit.Assert.assertNotNull(context.getServiceReference(shop.Till.class));
       org.junit.Assert.assertEquals("org.eclipse.osgi", context.getBundle(0).getSymbolicName());`,
    ),
    ...plugin('shop.inner.test', 'Fragment-Host: shop', 'Import-Package: org.junit'),
    'shop.inner.test/src/shop/CashTest.java': junitTest(
      'package shop; public class CashTest',
      'org.junit.Assert.assertEquals(3, new Till().cash);',
    ),
  });
  const passed = await cli(root, ['test']);
  expect([passed.stderr, passed.stdout.match(/^shop.*: 1 passed, 0 failed/gm)?.length]).toEqual(['', 2]);

  const source = 'shop/src/shop/Till.java';
  writeFiles(root, { [source]: readFileSync(join(root, source), 'utf8').replace('= 3', '= 4') });
  expect(await cliJson(root, ['test', 'shop.inner.test'])).toMatchObject({
    diagnostics: [{ code: 'test-failed', file: expect.stringContaining('CashTest.java') }],
  });
}, 400_000);
