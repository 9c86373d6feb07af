import {
  cleanUpVersion,
  compareVersions,
  formatRange,
  isEmptyRange,
  matchesFilter,
  parseFilter,
  parseRange,
  parseVersion,
  rangeIncludes,
  rangeTerms,
} from '.';

const version = (text: string) => parseVersion(text)!;

test.each(['', '1.', '1.2.3.', '1.2.3.a.b', '-1', 'a', '1.2.3.é', '2147483648'])('"%s" is no version', (text) =>
  expect(parseVersion(text)).toBeUndefined(),
);

test('versions sort by number, and qualifiers by character', () => {
  const sorted = ['0.9', '1', '1.0.0.10', '1.0.0.9', '1.0.0.Z', '1.0.0.a', '1.9', '1.10'];
  expect([...sorted].reverse().sort((left, right) => compareVersions(version(left), version(right)))).toEqual(sorted);
});

test.each([
  ['01.02', '01.02'],
  [' 1.2-x ', '1.2.0.x'],
  ['1.2.3-SNAPSHOT', '1.2.3.SNAPSHOT'],
  ['1.2.3.4-5', '1.2.3.4-5'],
  ['1.2.3.4.5', '1.2.3.5'],
  ['1.2.3-4.x', '1.2.3.x'],
  ['1.2.3-20200101.120000-5', '1.2.3.5'],
  ['1.0-alpha-1', '1.0.0.alpha-1'],
  ['1.2.3a', '1.2.0.3a'],
  ['1.2.3+build.5', '1.2.3.build5'],
  ['1.20200101120000.3', '1.0.3.20200101120000'],
  ['[1.2-a,2)', '[1.2.0.a,2)'],
  ['( 1 , 2 )', '(1,2)'],
  ['v1.2', 'v1.2'],
  ['[1,)', '[1,)'],
])('as in bnd, "%s" is cleaned up to "%s"', (text, clean) => expect(cleanUpVersion(text)).toBe(clean));

test.each([
  ['1.2.3-', '1.2.3'],
  ['20200101120000', '0.0.0.20200101120000'],
])('"%s", which bnd leaves invalid, becomes "%s"', (text, clean) => expect(cleanUpVersion(text)).toBe(clean));

test.each([
  ['1', '1 1.5 2 3'],
  ['[1,2)', '1 1.5'],
  ['(1,2]', '1.5 2'],
  ['[2,2]', '2'],
  ['[2,2)', ''],
  ['[2,1]', ''],
])('the range %s and its filter hold "%s"', (text, members) => {
  const range = parseRange(text)!;
  const filter = parseFilter(`(&${rangeTerms(range).join('')})`);
  const all = ['0.9', '1', '1.5', '2', '3'];
  expect(all.filter((it) => rangeIncludes(range, version(it))).join(' ')).toBe(members);
  expect(all.filter((it) => matchesFilter(filter, new Map([['version', version(it)]]))).join(' ')).toBe(members);
  expect(isEmptyRange(range)).toBe(members === '');
  expect(parseRange(formatRange(range))).toEqual(range);
});

test.each([
  ['@1.2', '[1.2,2.0)'],
  ['1.2.3@', '[1.2.3,1.3)'],
  ['1@', '[1,1.1)'],
  ['=1.2.3.q', '[1.2.3.q,1.2.3.q]'],
  ['@latest', '@latest'],
])("bnd's short range %s is %s", (written, range) => {
  expect(cleanUpVersion(written)).toBe(range);
});
