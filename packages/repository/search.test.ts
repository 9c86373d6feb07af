import { describeBundle, Headers, matchesFilter, parseFilter } from '@nx-bnd/osgi';
import { search } from '.';
import { bundleJar, machine } from './test-support';

const { open } = machine(
  {
    'one/shop.jar': bundleJar('shop', '1.2.3.q', {
      'Export-Package': 'shop;version=1.2.3,shop.internal;version=2;firm=acme;mandatory:=firm',
      'Provide-Capability':
        'osgi.service;objectClass:List<String>="shop.Cart,a.B",osgi.extender;osgi.extender=shop.scan;version:Version=1.5',
    }),
    'one/nl.jar': bundleJar('a.shop.nl', '1', { 'Fragment-Host': 'shop' }),
    'two/old.jar': bundleJar('other', '5', { 'Export-Package': 'shop;version=1.2.3,shop;version=1.10' }),
  },
  { repositories: ['one', 'two'] },
);
const found = (term) => search(open().all, term);
const titles = async (term) =>
  (await found(term)).map(({ kind, name, version = '' }) => `${kind} ${name} ${version}`.trim());

test('a term is a part of a name in any case, or a glob, and may keep to a kind', async () => {
  expect(await titles('SHOP')).toEqual([
    'bundle shop 1.2.3.q',
    'package shop 1.10.0',
    'package shop 1.2.3',
    'fragment a.shop.nl 1.0.0',
    'osgi.service shop.Cart',
    'package shop.internal 2.0.0',
    'osgi.extender shop.scan 1.5.0',
  ]);
  expect(await titles('package/*.int*')).toEqual(['package shop.internal 2.0.0']);
  expect(await titles('bundle/shop')).toEqual(['bundle shop 1.2.3.q', 'fragment a.shop.nl 1.0.0']);
  expect(await titles('iu/shop')).toEqual(await titles('bundle/shop'));
  expect(await titles('extender')).toEqual(['osgi.extender shop.scan 1.5.0']);
});

test('a hit has all its providers, and its ranges from wide to narrow', async () => {
  const [, hit] = await found('package/shop');
  expect(hit.providers).toEqual([
    { symbolicName: 'shop', version: '1.2.3.q', repository: 'one' },
    { symbolicName: 'other', version: '5.0.0', repository: 'two' },
  ]);
  expect(hit.ranges).toEqual(['1.2', '[1.2,2)', '[1.2,1.3)', '[1.2.3,1.3)', '[1.2.3,1.2.3]']);
  expect(hit.lines[1]).toBe('Import-Package: shop;version="[1.2,2)"');
  expect((await found('internal'))[0].lines[0]).toBe('Import-Package: shop.internal;firm=acme;version="2.0"');
  expect((await found('.nl'))[0].lines[1]).toBe('-runrequires: bnd.identity;id="a.shop.nl";version="[1.0,2)"');
});

test('every header, once pasted, is met by its provider', async () => {
  const bundles = (await Promise.all(open().all.map((it) => it.bundles()))).flat();
  const hits = (await found('*')).filter(({ kind }) => kind !== 'fragment');
  expect(hits).toHaveLength(8);
  for (const { lines, providers } of hits)
    for (const line of lines) {
      const main = new Headers([['Bundle-SymbolicName', 'user'], line.split(': ')]);
      const [{ namespace, directives }] = describeBundle({ main })!.requirements;
      const { capabilities } = bundles.find(({ name }) => name === providers[0].symbolicName)!.resource;
      const filter = parseFilter(directives.get('filter')!);
      expect([
        line,
        capabilities.some((it) => it.namespace === namespace && matchesFilter(filter, it.attributes)),
      ]).toEqual([line, true]);
    }
});
