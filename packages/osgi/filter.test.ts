import { escapeFilterValue, formatAttribute, matchesFilter, parseAttribute, parseFilter } from '.';
import { fuzz } from '../../test-support/fuzz';

const ATTRIBUTES = new Map([
  ['name', parseAttribute('Big (cart)*')],
  ['width', parseAttribute('900', 'Long')],
  ['ratio', parseAttribute('1.5', 'Double')],
  ['version', parseAttribute('1.10', 'Version')],
  ['inputs', parseAttribute('vga, dvi\\,d', 'List<String>')],
]);
const matches = (text: string) => matchesFilter(parseFilter(text), ATTRIBUTES);

const MATCHING = [
  `(name=${escapeFilterValue('Big (cart)*')})`,
  '(name=B*c*\\*)',
  '(name~=big\\(CART\\)*)',
  '(width<=1000)',
  '(width= 900 )',
  '(ratio>=1.25)',
  '(version>=1.9)',
  '(version=*)',
  '(inputs=dvi,d)',
  ' (& (| (width=1) (inputs=vga) ) (!(absent=*)) ) ',
];
test.each(MATCHING)('%s matches', (text) => expect(matches(text)).toBe(true));

test.each([
  '(name=big*)',
  '(NAME=*)',
  '(width>=1000)',
  '(width=wide)',
  '(width=9*)',
  '(version<=x)',
  '(absent<=1)',
  '(inputs=vg*ga)',
])('%s does not', (text) => expect(matches(text)).toBe(false));

test.each(['', 'a=b', '(a=b', '(a)', '(=b)', '(a>b)', '(&)', '(!(a=b)(c=d))', '(a=b)(c=d)', '(a=(b))'])(
  '"%s" is refused',
  (text) => expect(() => parseFilter(text)).toThrow(/^the filter/),
);

test('nesting has a limit', () => expect(() => parseFilter('(!'.repeat(100_000))).toThrow('nests deeper than 200'));

test('many stars take no exponential time', () =>
  expect(matchesFilter(parseFilter(`(a=${'*a'.repeat(500)}*b)`), new Map([['a', 'a'.repeat(10_000)]]))).toBe(false));

test('attributes read back from their text and type', () => {
  for (const value of ATTRIBUTES.values()) {
    const { text, type } = formatAttribute(value);
    expect(parseAttribute(text, type)).toEqual(value);
  }
  expect(() => parseAttribute('1,x', 'List<Long>')).toThrow('"x" is not a Long');
});

test('no mutation crashes the parser or the matcher', async () => {
  const outcomes = await fuzz(MATCHING, (input) => matches(input.toString()));
  expect(Math.min(outcomes.results, outcomes.diagnostics)).toBeGreaterThan(0);
});
