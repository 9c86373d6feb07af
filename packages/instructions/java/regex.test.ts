import fc from 'fast-check';
import { fuzz } from '../../../test-support/fuzz';
import { glob, javaRegex, selector } from '..';

test('agrees with JavaScript where the two languages are the same', () => {
  const { sequence } = fc.letrec<{ atom: string; sequence: string }>((tie) => ({
    atom: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom('a', 'b', '.', '[ab]', '[^a]', '\\d'),
      fc.tuple(tie('sequence'), tie('sequence')).map(([left, right]) => `(?:a${left}|b${right})`),
    ),
    sequence: fc
      .array(fc.tuple(tie('atom'), fc.constantFrom('', '', '*', '+', '?', '*?', '{1,2}', '(?=b)', '(?<!b)')), {
        maxLength: 3,
      })
      .map((parts) => parts.flat().join('')),
  }));
  fc.assert(
    fc.property(
      sequence,
      sequence,
      fc.string({ unit: fc.constantFrom('a', 'b', '1'), maxLength: 8 }),
      (group, rest, text) => {
        const pattern = `(${group})${rest}`;
        expect(javaRegex(pattern).matches(text)).toBe(new RegExp(`^${pattern}$`).test(text));
        expect(javaRegex(pattern).replace(text, '<$0:$1>')).toBe(text.replace(new RegExp(pattern, 'g'), '<$&:$1>'));
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});

// Each answer is that of Java 17.
test.each([
  ['(a*)*', 'ab', '<$1>', '<><>b<>'],
  ['a$', 'a\n', 'x', 'x\n'],
  ['(?m)^', 'a\r\nb\n', '>', '>a\r\n>b\n'],
  ['\\R', 'a\r\nb\rc', '/', 'a/b/c'],
  ['[^a[b]]', 'abc', '.', 'ab.'],
  ['[]a-]', ']-b', '.', '..b'],
  ['(?<n>a)\\k<n>', 'aab', '${n}', 'ab'],
  ['\\Ga', 'aaba', '.', '..ba'],
  ['\\p{IsGreek}\\x{1F375}\\0101', 'α🍵A', 'x', 'x'],
  ['(?U)\\w', 'é-', 'x', 'x-'],
])('%s on %j', (pattern, text, replacement, expected) => {
  expect(javaRegex(pattern).replace(text, replacement)).toBe(expected);
});

test.each([
  '(a',
  'a)',
  '[a',
  '*a',
  'a{2,1}',
  '[b-a]',
  '\\y',
  '\\p{Nope}',
  '\\X',
  '(?<n>a)(?<n>b)',
  '\\',
  '('.repeat(101),
])('%s is refused', (pattern) => expect(() => javaRegex(pattern)).toThrow(/cannot read the pattern/));

// Plain backtracking would not end, and the step limit would throw.
test('no pattern takes exponential time', () => {
  const text = `${'a'.repeat(3000)}!`;
  for (const pattern of ['(a+)+b', '(a|a)*b', '(a*)*b', '(.*a){20}b', '((a|aa)+)+$b']) {
    expect(javaRegex(pattern).matches(text)).toBe(false);
    expect(javaRegex(pattern).test(text)).toBe(false);
  }
  for (const pattern of [`${'*a'.repeat(40)}*b`, `${'*a?'.repeat(40)}b`, '((a)*)*b', '{a,a}*b']) {
    expect(glob(pattern)(text)).toBe(false);
    expect(selector(pattern).matches(text)).toBe(false);
  }
});

test('the quick path for stars agrees with the regular expression', () => {
  const texts = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 6 });
  fc.assert(
    fc.property(texts('a', 'b', '.', '*', '$'), texts('a', 'b', '.', '$'), (pattern, name) => {
      expect(selector(pattern).matches(name)).toBe(selector(`${pattern}:i`).matches(name));
      expect(glob(pattern)(name)).toBe(glob(`{${pattern}}`)(name));
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test('a selector fills a template from its groups', () => {
  expect(selector('lib/(*).so').replace('lib/x.so', 'native/$1')).toBe('native/x');
  expect(selector('a+b').replace('a+b', '$0!')).toBe('a+b!');
  expect(() => selector('(*)').replace('a', '$2')).toThrow(/names no group/);
});

test('mutated patterns match or give a diagnostic', async () => {
  const samples = ['(?i)(a|b[c-e&&[^d]])*+\\1{2,3}?', '(?<=\\p{Lu}\\x41)(?<n>\\Q.\\E)$', '!com.{a,b}.(x|y)?.*:i'];
  const outcomes = await fuzz(samples, (bytes) => {
    selector(bytes.toString()).matches('com.a.x');
    javaRegex(bytes.toString()).replace('AAbcbc.', '$0');
  });
  expect(Math.min(outcomes.results, outcomes.diagnostics)).toBeGreaterThan(0);
});
