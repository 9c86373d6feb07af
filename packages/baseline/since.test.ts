import { check, filterFile, projectOf, shop } from './test-support';

const ECLIPSE = { '.project': '<nature>org.eclipse.pde.api.tools.apiAnalysisNature</nature>' };

/** `Cart.pay()` and `Till` are new in the bundle 2.5.0, whose package is 1.3.0. */
async function problems(javadoc: string, files = {}, options = {}, ofTill = '/** @since 2.5 */') {
  const folder = projectOf({
    'src/shop/Cart.java': `/** @since 1.0 */ interface Cart {\n${javadoc}\nvoid pay(); }`,
    'src/shop/Till.java': `${ofTill} interface Till {}`,
    ...files,
  });
  const headers = (version: string) => ({ 'Export-Package': `shop;version=${version};x-provider-type:=Cart` });
  const newer = shop(['pay'], { version: '2.5.0', headers: headers('1.3'), more: ['shop/Till'] });
  const { diagnostics } = await check(newer, shop([], { version: '2.4.1', headers: headers('1.2') }), folder, options);
  return diagnostics.map(({ severity, code, line, message }) => `${severity} ${code} ${line}: ${message}`);
}

test.each(['', '/** @since 1.3 */', '/** @since Shop 2.5.0 */', '/** Not {@code @since 9}. */', '/** @since ever */'])(
  'by default "%s" will do',
  async (javadoc) => expect(await problems(javadoc)).toEqual([]),
);

test('a tag that names neither the package nor the bundle is wrong', async () => {
  expect(await problems('/**\r\n * Pays.\r\n * @since 1.2\r\n */')).toEqual([
    'warning since-tag 6: Cart.pay() is new in 1.3, but has "@since 1.2"',
  ]);
  expect(await problems('/// @since 1.2', {}, { sinceTags: 'ignore' })).toEqual([]);
});

test('the option asks for a tag', async () => {
  expect(await problems('', {}, { sinceTags: 'error' })).toEqual([
    'error since-tag 3: Cart.pay() is new in 1.3, but has no @since tag',
  ]);
  expect(await problems('', {}, { sinceTags: 'always' })).toEqual([expect.stringContaining('baseline-option')]);
});

test.each([
  ['/** @since 1.3 (Shop 4.0) */', 1209008130, ['1.3 (Shop 4.0)', '2.5 (Shop 4.0)', 'pay()']],
  ['/** @since 2.5.1 */', 1210056707, ['2.5.1', 'pay()']],
  ['', 1211105284, ['pay()']],
])('for Eclipse, "%s" is the problem %i', async (javadoc, id, args) => {
  expect(await problems(javadoc, ECLIPSE)).toEqual([expect.stringContaining('Cart.pay() is new in 2.5')]);
  const filters = filterFile({ id, path: 'src/shop/Cart.java', type: 'shop.Cart', args });
  expect(await problems(javadoc, { '.api_filters': filters })).toEqual([]);
});

test('a new type has its own id', async () => {
  const filters = filterFile({ id: 1110441988, path: 'src/shop/Till.java', type: 'shop.Till', args: ['shop.Till'] });
  expect(await problems('/** @since 2.5 */', ECLIPSE, {}, '')).toEqual([expect.stringContaining('Till is new in 2.5')]);
  expect(await problems('/** @since 2.5 */', { '.api_filters': filters }, {}, '')).toEqual([]);
});
