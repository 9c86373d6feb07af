import { readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { bundle, indexed } from '../packages/publisher/test-support';
import { basic, closeServers, repositoryServer, settingsXml, xml } from '../packages/repository/test-support';
import { cliJson, headersOf, isolatedEnv, jdkTool, mavenJars, run, tempFolder, unzip } from '../test-support';
import REAL_BND from '../test-support/real-bnd.json';
import { NxWorkspace } from './support';

afterAll(closeServers);

const CART = {
  'cart/bnd.bnd': 'Bundle-SymbolicName: com.acme.cart\nBundle-Version: 1.0.0\nExport-Package: cart;version=1.0.0\n',
  'cart/src/main/java/cart/Cart.java': 'package cart; public class Cart { public int total() { return 0; } }',
};

test('publish, change, baseline against that release, publish again', async () => {
  const workspace = new NxWorkspace(CART, { plugin: { repositories: [{ name: 'releases', url: 'releases' }] } });
  workspace.edit('nx.json', '{', '{"release": {"projects": ["cart"]},');
  workspace.edit('cart/bnd.bnd', /$/, '-releaserepo: releases\n-baseline: *\n');
  expect((await workspace.nx('release publish --dry-run')).output).toContain('would publish com.acme.cart 1.0.0');
  expect(workspace.exists('releases')).toBe(false);
  await workspace.nx('run cart:publish');

  workspace.edit('cart/src/main/java/cart/Cart.java', 'total', 'sum');
  const refused = await workspace.tryNx('run-many -t baseline,publish');
  expect(refused.status).not.toBe(0);
  expect(refused.output).toMatch(/version-too-low.*2\.0\.0/);
  expect(refused.output).toContain('release-exists');

  workspace.write({ 'cart/bnd.bnd': workspace.read('cart/bnd.bnd').replaceAll('1.0.0', '2.0.0') });
  await workspace.nx('run cart:baseline');
  await workspace.nx('release publish');
  expect(indexed(workspace.path('releases'))).toEqual(['com.acme.cart 1.0.0', 'com.acme.cart 2.0.0']);
});

test('real bnd reads our index, with plain Java projects in it, and we carry on with the one that it writes', async () => {
  const options = { repository: './repo', bundleVersion: '3.0.0' };
  const workspace = new NxWorkspace({
    'plain tools/project.json': JSON.stringify({
      name: 'tools',
      targets: { publish: { executor: 'nx-bnd:publish', options } },
    }),
    'plain tools/META-INF/MANIFEST.MF': 'Manifest-Version: 1.0\r\nMain-Class: tools.Saw\r\n',
    'bare/src/main/java/bare/Bare.java': 'package bare; public class Bare {}',
    'plain tools/src/tools/Saw.java': 'package tools; public class Saw { public javax.xml.XMLConstants constants; }',
    'legacy/META-INF/MANIFEST.MF':
      'Bundle-ManifestVersion: 2\nBundle-SymbolicName: legacy\nBundle-Version: 2.0.0\nExport-Package: legacy\n',
    'legacy/src/legacy/Old.java': 'package legacy; public class Old {}',
    'theirs.jar': bundle('theirs', '1.0.0'),
  });
  const publish = async (what: string) =>
    expect(await cliJson(workspace.root, ['publish', what, '--repository', './repo'])).toMatchObject({ ok: true });
  await workspace.nx('run tools:publish');
  await publish('legacy');
  expect(await headersOf(workspace.path('repo/plain.tools/plain.tools-3.0.0.jar'))).toMatchObject({
    'Export-Package': expect.stringMatching(/^tools;/),
    'Main-Class': 'tools.Saw',
    'Import-Package': expect.stringContaining('javax.xml'),
  });

  const classpath = mavenJars(
    ...REAL_BND,
    'biz.aQute.bnd:biz.aQute.repository:7.4.0',
    'org.osgi:org.osgi.service.coordinator:1.0.2',
  );
  const java = [
    '-XX:TieredStopAtLevel=1',
    `-Duser.home=${workspace.home}`,
    '-cp',
    classpath.join(delimiter),
    join(__dirname, 'support/ReadLocalIndex.java'),
  ];
  const wish = '(&(osgi.wiring.package=tools)(version>=3))';
  const { stdout, stderr } = await run(jdkTool('java'), [
    ...java,
    workspace.path('repo'),
    wish,
    workspace.path('theirs.jar'),
  ]);
  const found = 'legacy 2.0.0 legacy-2.0.0.jar\nplain.tools 3.0.0 plain.tools-3.0.0.jar\nprovided by plain.tools\n';
  expect(stdout.replaceAll('\r', '') || stderr).toBe(found + found);

  await publish('bare');
  expect(indexed(workspace.path('repo')).sort()).toEqual([
    'bare 0.0.0.SNAPSHOT',
    'legacy 2.0.0',
    'plain.tools 3.0.0',
    'theirs 1.0.0',
  ]);
});

test('real mvn fetches what we published, by its POM, its metadata and its checksums', async () => {
  const { url, files } = await repositoryServer({ authorization: basic('me', 'open-sesame') });
  const settings = settingsXml({
    servers: [{ id: 'ours', username: 'me', password: 'open-sesame' }],
    mirrors: [{ id: 'ours', url, mirrorOf: '*' }],
  });
  const workspace = new NxWorkspace(
    {
      ...CART,
      'shop/bnd.bnd': `Bundle-SymbolicName: com.acme.shop\nBundle-Version: 1.0.0.SNAPSHOT\nBundle-Name: Buns & <loaves>\n-buildpath: com.acme.cart;version=latest
        -maven-dependencies.sources: cart;groupId=com.acme;artifactId=cart;classifier=sources;version="[1,2)"`,
      'shop/src/main/java/shop/Shop.java': 'package shop; public class Shop { cart.Cart cart; }',
      'settings.xml': settings,
      // Maven 3.8 adds this to every extension.
      'utils.jar': bundle('org.codehaus.plexus.plexus-utils', '1.1'),
    },
    { plugin: { repositories: [{ name: 'ours', url }], connectionSettings: 'settings.xml' } },
  );
  await workspace.nx('run-many -t publish --repository ours');
  expect(await cliJson(workspace.root, ['publish', 'utils.jar', '--repository', 'ours'])).toMatchObject({ ok: true });

  // An extension is resolved by Maven itself, so the run needs no plugin and no other repository.
  const consumer = tempFolder({
    'pom.xml': xml({
      project: {
        ...{ modelVersion: '4.0.0', groupId: 'user', artifactId: 'user', version: 1, packaging: 'pom' },
        pluginRepositories: { pluginRepository: { id: 'ours', url } },
        build: { extensions: { extension: { groupId: 'com.acme', artifactId: 'shop', version: '1.0.0-SNAPSHOT' } } },
      },
    }),
  });
  const settingsFile = workspace.path('settings.xml');
  const args = [
    '-B',
    '-q',
    '--strict-checksums',
    '-s',
    settingsFile,
    '-gs',
    settingsFile,
    '-Dmaven.repo.local=local',
    'validate',
  ];
  const env = isolatedEnv({ MAVEN_OPTS: `-XX:TieredStopAtLevel=1 -Duser.home=${workspace.home}`, MAVEN_ARGS: '' });
  const { status, stdout } = await run('mvn', args, { cwd: consumer, env });
  expect(status === 0 || stdout).toBe(true);

  const fetched = (path: string) => readFileSync(join(consumer, 'local/com/acme', path));
  expect(await headersOf(fetched('shop/1.0.0-SNAPSHOT/shop-1.0.0-SNAPSHOT.jar'))).toMatchObject({
    'Bundle-Name': 'Buns & <loaves>',
  });
  expect(fetched('cart/1.0.0/cart-1.0.0.jar')).toEqual(files['com/acme/cart/1.0.0/cart-1.0.0.jar']);
  expect([...(await unzip(fetched('cart/1.0.0/cart-1.0.0-sources.jar'))).keys()]).toEqual(['cart/Cart.java']);
  expect(readdirSync(join(consumer, 'local/com/acme/cart'))).toContain('maven-metadata-ours.xml');
});
