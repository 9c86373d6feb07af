import { clause, formatClauses, parseClauses, splitList } from '.';
import { fuzz } from '../../test-support/fuzz';

const shown = (header: string) =>
  parseClauses(header)
    .map(({ name, params }) => [name, ...[...params].flat()].join('|'))
    .join(' ## ');

const AS_IN_BND = [
  ['a;b;x=1,c', 'a|x|1 ## b|x|1 ## c'],
  ['a;x=1;x=2', 'a|x|2'],
  ['a;x=', 'a|x|'],
  ['a;=1', 'a'],
  ['a=1;b=2,c=3', 'a=1|b|2 ## c=3'],
  [',,a,,a,', 'a ## a'],
  [`a;x="1,2";y='3;4'`, 'a|x|1,2|y|3;4'],
  ['a;x= a b ', 'a|x|a b'],
  ['a;x=" a "', 'a|x| a '],
  ['"a,b";x:=1;x=2', 'a,b|x:|1|x|2'],
  ['a;x="a\\"b"', 'a|x|a"b'],
  ['a;x="a\\\\b"', 'a|x|a\\\\b'],
  ['a;x=a"b,c"d', 'a|x|a"b,c"d'],
  ['a;x="a" "b"', 'a|x|a "b"'],
  ['a\\,b;x=a\\;b', 'a\\,b|x|a\\;b'],
  ['a;x=[1,2)', 'a|x|[1 ## 2)'],
];
test.each(AS_IN_BND)('%s', (header, clauses) => expect(shown(header)).toBe(clauses));

test('a lone apostrophe is a letter', () => expect(shown("a;x=it's,b")).toBe("a|x|it's ## b"));

test('an open quote is an error that keeps the value to itself', () =>
  expect(() => parseClauses('a;password="secret')).toThrow(/^a quote after password= is never closed$/));

test('attributes keep their types', () => {
  const clauses = parseClauses('a;n : Long = 1;l:List="x,y";v:List<Version>=1;s:String=t');
  expect(formatClauses(clauses)).toBe('a;n:Long=1;l:List<String>="x,y";v:List<Version>=1;s=t');
});

test.each(['a,b', 'a;b', 'say "so"', "it's", "'a'", ' a ', 'a\\\\b', '(a=\\(b\\))', ''])(
  'the value <%s> reads back',
  (value) => {
    const clauses = [clause(value.trim() || 'a', { x: value }), clause("b's")];
    expect(parseClauses(formatClauses(clauses))).toEqual(clauses);
  },
);

test('lists split at commas outside quotes', () =>
  expect(splitList(` a ,, "b,c", 'd' ,-De="f,g"`)).toEqual(['a', 'b,c', 'd', '-De="f,g"']));

test('no mutation crashes the parser', async () => {
  const outcomes = await fuzz(
    AS_IN_BND.map(([header]) => header),
    (input) => formatClauses(parseClauses(input.toString())) + splitList(input.toString()),
  );
  expect(Math.min(outcomes.results, outcomes.diagnostics)).toBeGreaterThan(0);
});
