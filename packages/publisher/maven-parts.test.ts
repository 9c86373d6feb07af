import { join } from 'node:path';
import { childNamed, parseXml } from '@nx-bnd/files';
import { cliJson, tempFolder, unzip } from '../../test-support';
import { artifact } from '../repository/test-support';
import { bundle, contentsOf } from './test-support';

test("a project's POM names what is on its -buildpath, and each bundle gets its own sources", async () => {
  const libraries = Object.entries({ ...artifact('flour:1', ['salt:2']), ...artifact('salt:2') });
  const root = tempFolder({
    ...Object.fromEntries(libraries.map(([path, content]) => [`libs/${path}`, content])),
    'nx.json': JSON.stringify({ plugins: [{ plugin: 'nx-bnd', options: { repositories: ['maven+libs'] } }] }),
    'cnf/build.bnd': '-groupid: bakery\n-releaserepo: maven+../out\nBundle-Version: 1.0.0',
    'oven/bnd.bnd': '-pom: artifactid=stove, version=1.0\n-includeresource: a;literal=1',
    'private/bnd.bnd': '-releaserepo:\n-includeresource: a;literal=1',
    'shop/bnd.bnd':
      '-sub: *.bnd\n-buildpath: g:flour:1;maven-scope=provided, oven;version=latest, tin.jar;version=file',
    'shop/tin.jar': bundle('tin', '1'),
    'shop/front.bnd': 'Private-Package: front',
    'shop/back.bnd': 'Private-Package: back',
    'shop/src/front/menu.txt': '',
    'shop/src/back/stock.txt': '',
  });
  const { published, diagnostics } = await cliJson(root, ['publish']);
  expect(diagnostics).toMatchObject([{ code: 'pom-dependency-unknown', message: expect.stringContaining('tin.jar') }]);
  expect(published.map((it: { coordinate: string }) => it.coordinate).sort()).toEqual([
    'bakery:shop.back:1.0.0',
    'bakery:shop.front:1.0.0',
    'bakery:stove:1.0',
  ]);

  const files = contentsOf(join(root, 'out/bakery/shop.front/1.0.0'));
  const dependencies = childNamed(parseXml(files['shop.front-1.0.0.pom'], 'pom'), 'dependencies')!.children;
  expect(dependencies.map(({ children }) => children.map(({ text }) => text).join(':'))).toEqual([
    'g:flour:1:provided',
    'bakery:stove:1.0:compile',
  ]);
  expect([...(await unzip(files['shop.front-1.0.0-sources.jar'])).keys()]).toEqual(['front/menu.txt']);
});
