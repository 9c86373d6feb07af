import { check, filterFile, projectOf, shop } from './test-support';

const path = 'META-INF/MANIFEST.MF';
const NEW_API = { more: ['shop/Till'] };
const HUNDREDS = { '.apiconfig': 'micro.version.increment = micro+100' };

async function messages(newer: string, older = shop([]), files = {}, options = {}) {
  return (await check(newer, older, projectOf(files), options)).diagnostics.map((it) => `${it.severity} ${it.message}`);
}

test.each([
  ['1.3.0', {}, {}, 926941240, 'has no new API and no breaking change, so 1.2.4 would do in place of 1.3.0'],
  ['2.0.0', NEW_API, {}, 925892614, 'has new API and no breaking change, so 1.3.0 would do in place of 2.0.0'],
  ['1.5.0', NEW_API, {}, 932184123, 'has new API and no breaking change, so 1.3.0 would do in place of 1.5.0'],
  [
    '1.2.203',
    {},
    HUNDREDS,
    931135546,
    'has no new API and no breaking change, so 1.2.103 would do in place of 1.2.203',
  ],
])('%s is too high', async (version, change, files, id, message) => {
  const newer = shop([], { version, ...change });
  expect(await messages(newer, shop([]), files)).toEqual([`warning the bundle shop ${message}`]);
  const filters = filterFile({ id, path, args: [version, '1.2.3'] });
  expect(await messages(newer, shop([]), { ...files, '.api_filters': filters })).toEqual([]);
  expect(await messages(newer, shop([]), files, { stepProblems: 'ignore' })).toEqual([]);
});

test.each([
  ['1.2.3', '1.2.9', {}],
  ['1.2.3', '1.3.4', NEW_API],
  ['0.2.0', '1.0.0', {}],
])('%s may become %s', async (before, version, change) => {
  expect(await messages(shop([], { version, ...change }), shop([], { version: before }))).toEqual([]);
});

test('a package with a version of its own is checked too', async () => {
  expect(
    await messages(shop([], { version: '1.2.4', packageVersion: '2' }), shop([]), {}, { stepProblems: 'error' }),
  ).toEqual(['error shop has no new API and no breaking change, so 1.2.3 would do in place of 2.0.0']);
});

test('a break that a filter accepts may still get its step', async () => {
  const filters = filterFile({
    id: 405901410,
    path: 'shop/Cart.java',
    type: 'shop.Cart',
    args: ['shop.Cart', 'add()'],
  });
  expect(await messages(shop([], { version: '2.0.0' }), shop(['add']), { '.api_filters': filters })).toEqual([]);
});

test.each([
  [{ 'Bundle-RequiredExecutionEnvironment': 'JavaSE-21, JavaSE-17' }],
  [{ 'Require-Capability': 'osgi.ee;filter:="(&(osgi.ee=JavaSE)(version=17))"' }],
])('%j after Java 8 wants a major step', async (headers) => {
  const raisedTo = (version: string) => messages(shop([], { version, packageVersion: '1.2.3', headers }));
  expect(await raisedTo('1.3.0')).toEqual([
    'warning the bundle shop now needs Java 17, so 1.3.0 cannot replace 1.2.3 on Java 8',
  ]);
  expect(await raisedTo('2.0.0')).toEqual([]);
});
