import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { cli, cliJson, tempFolder } from '../../test-support';

const root = tempFolder({
  'nx.json': '{}',
  'log/bnd.bnd': 'Export-Package: log.api;version=1.7.3',
  'log/src/main/java/log/api/Log.java': 'package log.api; public class Log { public static void note() {} }',
  'shop/bnd.bnd': '-buildpath: log\nImport-Package: !javax.net, by.hand, *',
  'shop/src/main/java/shop/Cart.java': `package shop;
    class Cart {
      javax.net.SocketFactory sockets;
      void pay(int cents) { log.api.Log.note(); }
    }`,
});

test('why names the member, its line, and the source of the range, and writes no bundle', async () => {
  expect((await cli(root, ['why', 'log.api', 'shop'])).stdout).toBe(`log.api;version="[1.7,2)"
  The pattern * (shop/bnd.bnd:2) lets it in.
  log/target/log.jar gives it version 1.7.3, and the consumer policy applies.

shop.Cart
  pay(int)  uses log.api.Log in its body  shop/src/main/java/shop/Cart.java:4
`);
  expect(existsSync(join(root, 'shop/target/shop.jar'))).toBe(false);
});

test.each([
  ['by.hand', true, 'No class refers to it', 0],
  ['javax.net', false, 'leaves it out', 1],
  ['shop', false, 'private package', 0],
  ['no.such', false, 'Nothing in the bundle refers to it', 0],
])('why %s', async (name, imported, reason, causes) => {
  const [bundle] = (await cliJson(root, ['why', name, 'shop'])).bundles;
  expect([bundle.imported, bundle.reasons[0], bundle.causes.length]).toEqual([
    imported,
    expect.stringContaining(reason),
    causes,
  ]);
});
