import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { manifestOf } from '../packages/baseline/test-support';
import { closeServers, repositoryServer, versionsXml } from '../packages/repository/test-support';
import { javac, zipOf } from '../test-support';
import { launch, NxWorkspace } from './support';

afterAll(closeServers);

function release(version: string, members: string) {
  const classes = javac({ 'Cart.java': `package shop; public class Cart { ${members} }` });
  const headers = {
    'Bundle-ManifestVersion': '2',
    'Bundle-Version': version,
    'Export-Package': `shop;version=${version}`,
  };
  return zipOf({ ...manifestOf(headers), 'shop/Cart.class': readFileSync(join(classes, 'shop/Cart.class')) });
}

const project = (buildpath: string) => ({
  'app/bnd.bnd': `-buildpath: ${buildpath}\nImport-Package: shop;version="[1.0,2)"\n`,
  'app/src/main/java/app/App.java':
    'package app; public class App { public static int run() { return shop.Cart.total(); } }',
});
const FROM_CACHE = /existing outputs match the cache|local cache/;
let [older, newer]: Buffer[] = [];

beforeAll(async () => {
  [older, newer] = [await release('1.0.0', ''), await release('1.1.0', 'public static int total() { return 7; }')];
});

test('a bundle that it rejects fails in Felix, and after --fix it no longer resolves against that release', async () => {
  const w = new NxWorkspace(
    { ...project('shop;version=latest'), 'libs/new.jar': newer },
    { plugin: { repositories: ['libs'] } },
  );
  const checked = /nx run app:check-ranges.*/;
  expect((await w.nx('run app:check-ranges')).output).toContain('app: 1 range checked, none too low');
  expect(checked.exec((await w.nx('run app:check-ranges')).output)![0]).toMatch(FROM_CACHE);

  w.write({ 'libs/old.jar': older });
  const { status, output } = await w.tryNx('run app:check-ranges');
  expect([status, output]).toEqual([1, expect.stringContaining('shop.Cart.total() is missing until 1.1.0')]);
  const runWith = (jar: string) => launch('felix', [w.path(jar), w.path('app/target/app.jar')], 'app/app.App#run');
  await expect(runWith('libs/old.jar')).rejects.toThrow('NoSuchMethodError');

  await w.nx('run app:check-ranges --fix');
  expect(w.read('app/bnd.bnd')).toContain('shop;version="[1.1.0,2)"');
  await w.nx('run app:check-ranges');
  await expect(runWith('libs/old.jar')).rejects.toThrow('Unable to resolve');
  expect((await runWith('libs/new.jar')).result).toBe('7');
});

test('a release that appears on a server ends the cache hits', async () => {
  const server = await repositoryServer({
    files: { ...versionsXml('shop', '1.1.0'), 'g/shop/1.1.0/shop-1.1.0.jar': newer },
  });
  const w = new NxWorkspace(project('g:shop:1.1.0'), { plugin: { repositories: [server.url] } });
  await w.nx('run app:check-ranges');
  expect(/nx run app:check-ranges.*/.exec((await w.nx('run app:check-ranges')).output)![0]).toMatch(FROM_CACHE);
  Object.assign(server.files, versionsXml('shop', '1.0.0', '1.1.0'), { 'g/shop/1.0.0/shop-1.0.0.jar': older });
  expect((await w.tryNx('run app:check-ranges')).output).toContain('error[range-too-low]');
});
