import { readFileSync } from 'node:fs';
import { jarOf, shop } from '../packages/baseline/test-support';
import {
  basic,
  closeServers,
  httpProxy,
  repositoryServer,
  settingsXml,
  versionsXml,
} from '../packages/repository/test-support';
import { cli, writeFiles } from '../test-support';
import { NxWorkspace } from './support';

afterAll(closeServers);

const CART = 'lib/src/main/java/shop/Cart.java';
const JAR = 'lib/target/g.cart.jar';
const PROJECT = {
  'lib/bnd.bnd': 'Bundle-SymbolicName: g.cart\nBundle-Version: 1.4.0\nExport-Package: shop\n',
  'lib/project.json': '{ "name": "lib" }',
  'lib/src/main/java/shop/packageinfo': 'version 1.4.0\n',
  [CART]: 'package shop;\n/** @noimplement */\npublic interface Cart {\n  int total();\n}\n',
};

test('a break fails, each error mode has its effect, and after --fix the baseline passes', async () => {
  const w = new NxWorkspace(
    { ...PROJECT, 'releases/.keep': '', '.git/.keep': '' },
    { plugin: { repositories: ['releases'] } },
  );
  expect((await w.nx('run lib:baseline')).output).toContain('info[never-released]');

  // Only the repository changes, so a cached pass would hide the release.
  w.write({ 'releases/cart.jar': readFileSync(w.path(JAR)) });
  expect((await w.nx('run lib:baseline')).output).toContain('g.cart 1.4.0 against 1.4.0');

  w.edit(CART, 'total', 'sum');
  const broken = await w.tryNx('run lib:baseline --reports=out/api.json');
  expect(broken.status).toBe(1);
  expect(broken.output).toContain('error[version-too-low]: shop has a breaking change, so 1.4.0 must become 2.0.0');
  expect(broken.output).toContain('run `nx run lib:baseline --fix`');
  expect(JSON.parse(w.read('out/api.json')).packages[0].changes).toMatchObject([
    { level: 'major', member: 'total()' },
    { level: 'minor', member: 'sum()', file: CART, line: 4 },
  ]);

  const baselineAlone = (options = '') => w.nx(`run lib:baseline --excludeTaskDependencies ${options}`.trim());
  await w.nx('g nx-bnd:apiconfig --preset=eclipse');
  expect((await baselineAlone('--majorError=warning')).output).toContain(
    'warning[version-too-low]: shop has a breaking change, so 1.4.0 must become 1.5.0',
  );
  expect((await baselineAlone('--majorError=ignore')).output).not.toContain('version-too-low');
  expect((await baselineAlone()).output).toContain('info[problem-filtered]');
  expect(w.read('lib/.settings/.api_filters')).toMatch(
    /comment="Suppressed by \.apiconfig: .*Cart\.total\(\) was removed" id="923795461"/,
  );

  w.remove('.apiconfig');
  w.remove('lib/.settings');
  await baselineAlone('--fix');
  expect(w.read('lib/bnd.bnd')).toBe(PROJECT['lib/bnd.bnd'].replace('1.4.0', '2.0.0'));
  expect((await w.nx('run lib:baseline')).output).toContain('g.cart 2.0.0 against 1.4.0: every version is enough');
});

test('the previous release comes from behind a proxy and a login, with only settings.xml', async () => {
  const [password, proxyPassword] = ['repository-secret', 'proxy-secret'];
  const release = await jarOf(shop(['total'], { version: '1.4.0', headers: { 'Bundle-SymbolicName': 'g.cart' } }));
  const files = { ...versionsXml('cart', '1.4.0'), 'g/cart/1.4.0/cart-1.4.0.jar': readFileSync(release) };
  const server = await repositoryServer({ files, authorization: basic('ci', password) });
  const proxy = await httpProxy({ username: 'me', password: proxyPassword });
  const w = new NxWorkspace({ ...PROJECT, [CART]: PROJECT[CART].replace('total', 'sum') });
  const settings = (login: string) => ({
    '.m2/settings.xml': settingsXml({
      servers: [{ id: 'company', username: 'ci', password: login }],
      mirrors: [{ id: 'company', mirrorOf: '*', url: `http://repo.example.com:${server.port}/` }],
      proxies: [{ protocol: 'http', host: '127.0.0.1', port: proxy.port, username: 'me', password: proxyPassword }],
    }),
  });
  writeFiles(w.home, settings(password));
  const { status, output } = await w.tryNx('run lib:baseline --reports=api.html');
  expect([status, output]).toEqual([1, expect.stringContaining('Cart.total() was removed')]);
  expect(proxy.requests.join()).toContain('repo.example.com');
  expect(server.requests).toContainEqual(expect.objectContaining({ path: 'g/cart/1.4.0/cart-1.4.0.jar', status: 200 }));
  expect(output + w.read('api.html')).not.toMatch(/repository-secret|proxy-secret/);

  writeFiles(w.home, settings('wrong'));
  const refused = await cli(w.root, ['baseline', 'lib'], w.env);
  expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining('401') });
});
