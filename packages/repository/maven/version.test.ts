import { compareMavenVersions, parseMavenRange, rangeAdmits } from './version';

test('versions are ordered as by Maven', () => {
  const ascending =
    '0.9 1-alpha 1-a1 1-alpha-2 1-b1 1-M1 1.0-RC1 1-cr2 1-SNAPSHOT 1 1-sp 1-abc 1-xyz 1.0.1 1.1 1.9 1.10 20040616'.split(
      ' ',
    );
  for (const [i, left] of ascending.entries())
    for (const [j, right] of ascending.entries())
      expect([left, right, compareMavenVersions(left, right)]).toEqual([left, right, Math.sign(i - j)]);
});

test.each(['1.0', '1.0.0', '1-ga', '1.0.Final', '1.0.0.RELEASE'])('%s is 1', (version) => {
  expect(compareMavenVersions(version, '1')).toBe(0);
});

test.each([
  ['[1.0]', ['1', '1.0.0'], ['1.0.1']],
  ['[1.2, 2)', ['1.2', '2.0-rc1'], ['1.2-rc1', '2']],
  ['(,1.0],[1.2,)', ['0.1', '1.0', '9'], ['1.1']],
  ['(1,2]', ['2'], ['1']],
])('the range %s', (text, inside, outside) => {
  expect([...inside, ...outside].filter((version) => rangeAdmits(parseMavenRange(text)!, version))).toEqual(inside);
});

test.each(['[1', '(1)', '[]', '[1,2,3]', '[1,2)x'])('%s is no range', (text) =>
  expect(parseMavenRange(text)).toBeUndefined(),
);
