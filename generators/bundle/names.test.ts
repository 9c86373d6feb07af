import { namesFor } from './names';

test.each([
  ['shop', {}, 'shop', 'shop'],
  ['com.acme.Shop-api', {}, 'com.acme.Shop-api', 'com.acme.shop.api'],
  ['java-2d.int', {}, 'java-2d.int', 'java_._2d.int_'],
  ['Bäcker ei', {}, 'backer.ei', 'backer.ei'],
  ['shop', { packageName: 'com.acme.shop' }, 'com.acme.shop', 'com.acme.shop'],
  ['shop', { symbolicName: 'acme-shop' }, 'acme-shop', 'acme.shop'],
])('the folder %s with %j', (folder, given, symbolicName, packageName) => {
  expect(namesFor(folder, given)).toEqual({ symbolicName, packageName });
});

test.each([
  ['商店', {}],
  ['shop', { packageName: 'com.class' }],
  ['shop', { packageName: '../up' }],
  ['shop', { symbolicName: 'a\n-include: x' }],
])('the folder %s with %j is refused', (folder, given) => {
  expect(() => namesFor(folder, given)).toThrow(/package|symbolic name/);
});
