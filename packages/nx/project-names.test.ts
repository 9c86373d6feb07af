import { tempFolder } from '../../test-support';
import { uniqueNames } from './project-names';

test.each([
  ['two folders of one name', {}, { 'x/api': 'x-api', 'y/api': 'y-api', api: 'api' }],
  ['a path that is a name', {}, { 'x/api': 'x-api-bundle', 'y/api': 'y-api', 'x-api': 'x-api' }],
  ['a child named as the root', {}, { '.': 'shop', shop: 'shop-bundle' }],
  ["another plugin's project", { 'web/shop/project.json': '{}' }, { 'java/shop': 'java-shop' }],
  ['its own project.json', { 'shop/project.json': '{"name":"shop"}' }, { shop: 'shop' }],
  ['a root package that is a project', { 'package.json': '{"name":"shop","nx":{}}' }, { shop: 'shop-bundle' }],
  [
    'packages, of which only those of the npm workspace count',
    {
      'package.json': '{"name":"till","workspaces":["web/*"]}',
      'web/a/package.json': '{"name":"shop"}',
      'cart/ui/package.json': '{"name":"cart"}',
    },
    { shop: 'shop-bundle', cart: 'cart', till: 'till' },
  ],
])('names stay unique with %s', async (_, files, expected) => {
  const wanted = new Map(Object.keys(expected).map((it) => [it, it === '.' ? 'shop' : it.split('/').at(-1)!]));
  expect(Object.fromEntries(await uniqueNames(tempFolder(files), Object.keys(files), wanted))).toEqual(expected);
});
