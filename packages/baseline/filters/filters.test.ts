import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText } from '@nx-bnd/files';
import { fuzz } from '../../../test-support/fuzz';
import { Sources } from '../sources';
import { check, ENCODINGS, filterFile, projectOf, shop } from '../test-support';
import { ApiFilters, parseFilters } from './api-filters';
import { sameArgument } from './matching';

const MANIFEST = 'META-INF/MANIFEST.MF';
const removal = { id: 405901410, path: 'src/shop/Cart.java', type: 'shop.Cart', args: ['shop.Cart', 'add()'] };
const FILTERING = { '.apiconfig': 'major.version.error = filter' };
const removeMethod = (folder: string) =>
  check(shop([], { version: '1.2.4', packageVersion: '1.2.3' }), shop(['add']), folder);

test.each(['.settings/.api_filters', '.api_filters'])('a break that %s filters forces no step', async (file) => {
  expect(await removeMethod(projectOf({ [file]: filterFile(removal) }))).toMatchObject({
    problems: [],
    packages: [{ delta: 'major', mismatch: false, changes: [{ ignoredBy: '.api_filters' }] }],
  });
});

test.each([
  [{ id: 338792546 }],
  [{ path: 'src/other/Cart.java' }],
  [{ type: 'other.Cart' }],
  [{ args: ['other.Cart', 'add()'] }],
  [{ args: ['shop.Cart', 'add(int)'] }],
  [{ args: ['shop.Cart'] }],
])('a filter with %j matches nothing, and is unused', async (difference) => {
  const { diagnostics } = await removeMethod(projectOf({ '.api_filters': filterFile({ ...removal, ...difference }) }));
  expect(diagnostics).toMatchObject([
    { code: 'version-too-low' },
    { code: 'version-too-low' },
    { code: 'filter-unused', severity: 'warning', line: 4 },
  ]);
});

test('where the source is at hand, the path must be its own', async () => {
  const withPath = (path: string) =>
    projectOf({
      'src/main/java/shop/Cart.java': 'interface Cart {}',
      '.api_filters': filterFile({ ...removal, path }),
    });
  expect((await removeMethod(withPath('src\\main\\java\\shop\\Cart.java'))).problems).toEqual([]);
  expect((await removeMethod(withPath('src/shop/Cart.java'))).problems).toContain('warning filter-unused');
});

test.each([
  ['Cart', 'shop.Cart', true],
  ['shop.Cart', 'Cart', true],
  ['Cart.Line', 'shop.Cart$Line', true],
  ['shop.Cart', 'other.Cart', false],
  ['shop.Cart', 'my.shop.Cart', false],
  ['Cart', 'shop.MyCart', false],
  ['put(java.util.Map<K, V>, T, String...)', 'put(Map, Object, String[])', true],
  ['put(T)', 'put()', false],
  ['shop_1.2.3.v2024', 'shop', true],
  ['1.2.3.qualifier', '1.2.3', true],
  ['2.3', '1.2.3', false],
])('%s against %s: %s', (left, right, same) => {
  expect(sameArgument(left, right)).toBe(same);
});

test('a package is removed with the filters of all its types', async () => {
  const older = shop([], { more: ['till/Till'], headers: { 'Export-Package': 'shop;version=1.2.3,till' } });
  const filters = filterFile({ id: 305324134, path: MANIFEST, type: 'till.Till', args: ['till.Till', 'shop_1.2.3'] });
  expect((await check(shop([], { version: '1.2.4' }), older, projectOf({ '.api_filters': filters }))).problems).toEqual(
    [],
  );
});

test.each([
  [923795461, []],
  [924844039, ['add']],
])('the filter %i accepts the version of a bundle', async (id, methods) => {
  const folder = projectOf({ '.api_filters': filterFile({ id, path: MANIFEST, args: ['1.2.4', '1.2.3'] }) });
  const newer = shop(methods, {
    version: '1.2.4',
    packageVersion: methods.length > 0 ? '1.3' : '2',
    more: ['shop/Till'],
  });
  expect(await check(newer, shop(['add']), folder)).toMatchObject({ problems: [], bundle: { mismatch: true } });
});

test('a filter whose problem was not looked for is not unused', async () => {
  const folder = projectOf({ '.api_filters': filterFile(removal, { ...removal, id: 647004193 }) });
  expect((await check(shop([]), undefined, folder)).problems).toEqual([]);
  expect((await check(shop([]), shop([]), folder)).diagnostics).toMatchObject([
    { message: expect.stringContaining('405901410') },
  ]);
});

describe('the filter mode', () => {
  test('records each problem once, with the change in its comment', async () => {
    const folder = projectOf(FILTERING);
    const file = join(folder, '.settings/.api_filters');
    await removeMethod(folder);
    const written = readFileSync(file);
    const comment = expect.stringMatching(/^Suppressed by \.apiconfig: .*Cart\.add\(\) was removed$/);
    expect(parseFilters(written, file)).toMatchObject([
      { path: MANIFEST, args: ['shop', '2.0.0', '1.2.3'], element: { attributes: { comment } } },
      { id: 923795461, path: MANIFEST, args: ['1.2.4', '1.2.3'], element: { attributes: { comment } } },
    ]);
    expect((await removeMethod(folder)).problems).toEqual([]);
    expect(readFileSync(file)).toEqual(written);
  });

  const head = '<?xml version="1.0"?>\n<!-- Müller: <resource> </component> -->\n';
  const foreign = '\t\t<!-- keep -->\n\t\t<filter comment="a > b" id="640712815"/>\n';
  const layouts = {
    'its resource': [
      `<component id="shop">\n\t<resource path="${MANIFEST}">\n${foreign}`,
      '\t</resource>\n</component>\n',
    ],
    'another resource': [
      `<component id="shop">\n\t<resource path="a"><![CDATA[</resource>]]>\n${foreign}\t</resource>\n`,
      '</component>\n',
    ],
    'one line': ['<p:component xmlns:p="urn:x"><p:resource path="a"/>', '</p:component>\n'],
  };

  describe.each(Object.keys(ENCODINGS))('in %s', (encoding) => {
    test.each(Object.entries(layouts))('only inserts into a file with %s', async (_, [before, after]) => {
      const original = ENCODINGS[encoding](head + before + after);
      const folder = projectOf({ ...FILTERING, '.api_filters': original });
      await removeMethod(folder);
      const { text, ...format } = decodeText(readFileSync(join(folder, '.api_filters')));
      const { text: old, ...oldFormat } = decodeText(original);
      const split = (head + before).replaceAll('\n', format.lineEnd).length;
      expect(format).toEqual(oldFormat);
      expect([text.startsWith(old.slice(0, split)), text.endsWith(old.slice(split))]).toEqual([true, true]);
      expect(text.replaceAll(format.lineEnd, '')).not.toMatch(/[\r\n]/);
      expect(existsSync(join(folder, '.settings'))).toBe(false);
      expect((await removeMethod(folder)).problems).toEqual([]);
    });
  });

  test.each(['', '<component id="shop"/>', `<component><resource path="${MANIFEST}" /></component>`])(
    'fills the empty file "%s"',
    async (text) => {
      const folder = projectOf({ ...FILTERING, '.api_filters': text });
      await removeMethod(folder);
      expect((await removeMethod(folder)).problems).toEqual([]);
    },
  );

  test('keeps hostile names as text', async () => {
    const folder = projectOf(FILTERING);
    await check(shop([]), shop(['"/><!--$&é\t😀']), folder);
    const [filter] = parseFilters(readFileSync(join(folder, '.settings/.api_filters')), 'f');
    expect(filter.element.attributes.comment).toContain('Cart."/><!--$&é\t');
  });
});

test.each([
  ['<component>\n<resource>', 'xml-syntax'],
  ['<filters/>', 'api-filters-format'],
  ['<component><resource>\n<filter id="x"/></resource></component>', 'api-filters-format'],
])('%j is an error', async (text, code) => {
  expect((await removeMethod(projectOf({ '.api_filters': text }))).diagnostics).toMatchObject([
    { code, line: expect.any(Number) },
  ]);
});

test('any file takes a new filter and keeps its own, or gives a diagnostic', async () => {
  const folder = projectOf();
  const file = join(folder, '.api_filters');
  const outcomes = await fuzz([filterFile(removal, { id: 1, path: MANIFEST, args: [] })], (bytes) => {
    const count = parseFilters(bytes, file).length;
    writeFileSync(file, bytes);
    new ApiFilters(folder, new Sources([])).add([{ id: 2, comment: 'c', args: ['a'] }], 'shop');
    expect(parseFilters(readFileSync(file), file)).toHaveLength(count + 1);
  });
  expect(Math.min(outcomes.results, outcomes.diagnostics)).toBeGreaterThan(0);
});
