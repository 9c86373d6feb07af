import { readdirSync } from 'node:fs';
import { NxWorkspace } from './support';

test('time stamps and programs cost no cache hit', async () => {
  const workspace = new NxWorkspace({
    'cnf/build.bnd': [
      'Bundle-Version: 1.2.0.${tstamp;yyyyMMddHHmmssSSS}',
      '-outputmask: ${@bsn}-${@version}.jar',
      'Git-SHA: ${system;node ../id.js}',
      'Built-By: ${user.name}',
    ].join('\n'),
    'id.js':
      'const fs = require("fs"); fs.appendFileSync("../runs", "x"); console.log(fs.readFileSync("../id", "utf8"))',
    id: 'one',
    'api/bnd.bnd': 'Export-Package: api',
    'api/src/api/Api.java': 'package api; public class Api {}',
    'shop/bnd.bnd': '-buildpath: api',
    'shop/src/shop/Shop.java': 'package shop; public class Shop extends api.Api {}',
  });
  const bundle = async (env = {}) => (await workspace.nx('run-many -t bundle', env)).cached;
  const stamped = () => readdirSync(workspace.path('api/generated')).filter((name) => name.startsWith('api-'));
  const all = ['api:bundle', 'api:compile', 'shop:bundle', 'shop:compile'];

  expect(await bundle()).toEqual([]);
  expect(workspace.read('runs')).toBe('xx');
  const first = stamped();
  expect(await bundle()).toEqual(all);
  expect(stamped()).toEqual(first);

  workspace.write({ id: 'two' });
  expect(await bundle()).toEqual(['api:compile']);
  expect(stamped()).toHaveLength(1);
  expect(stamped()).not.toEqual(first);

  workspace.write({ id: 'one' });
  expect(await bundle()).toContain('api:bundle');
  expect(stamped()).toEqual(first);

  expect(await bundle({ NX_BND_FRESH_TIMESTAMP: 'true' })).not.toContain('shop:bundle');
  expect(stamped()).not.toEqual(first);
}, 240_000);
