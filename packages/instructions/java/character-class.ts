/** A test of one code point. */
export type CharacterTest = (codePoint: number) => boolean;

function among(set: string): CharacterTest {
  const regex = new RegExp(`[${set}]`, 'u');
  return (codePoint) => regex.test(String.fromCodePoint(codePoint));
}

const WHITESPACE = '\\t-\\r\\x1c-\\x20\\u1680\\u2000-\\u2006\\u2008-\\u200a\\u2028\\u2029\\u205f\\u3000';
const IDENTIFIER_START = '\\p{L}\\p{Nl}\\p{Sc}\\p{Pc}';

/** As JavaScript sets: what each name means by default, and under `(?U)` where that differs. */
const NAMED: Readonly<Record<string, readonly [plain: string, unicode?: string]>> = {
  d: ['0-9', '\\p{Nd}'],
  s: [' \\t-\\r', '\\p{White_Space}'],
  w: ['\\w', '\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}\\p{Join_Control}'],
  h: [' \\t\\xa0\\u1680\\u180e\\u2000-\\u200a\\u202f\\u205f\\u3000'],
  v: ['\\n-\\r\\x85\\u2028\\u2029'],
  Lower: ['a-z', '\\p{Lowercase}'],
  Upper: ['A-Z', '\\p{Uppercase}'],
  ASCII: ['\\0-\\x7f'],
  Alpha: ['a-zA-Z', '\\p{Alphabetic}'],
  Digit: ['0-9', '\\p{Nd}'],
  Alnum: ['a-zA-Z0-9', '\\p{Alphabetic}\\p{Nd}'],
  Punct: ['!-\\/:-@\\[-`\\{-~', '\\p{P}'],
  Graph: ['!-~', '^\\p{White_Space}\\p{Cc}\\p{Cs}\\p{Cn}'],
  Print: [' -~', '^\\p{Cc}\\p{Cs}\\p{Cn}\\p{Zl}\\p{Zp}'],
  Blank: [' \\t', '\\t\\p{Zs}'],
  Cntrl: ['\\0-\\x1f\\x7f', '\\p{Cc}'],
  XDigit: ['0-9a-fA-F', '\\p{Nd}\\p{Hex_Digit}'],
  Space: [' \\t-\\r', '\\p{White_Space}'],
  javaLowerCase: ['\\p{Lowercase}'],
  javaUpperCase: ['\\p{Uppercase}'],
  javaTitleCase: ['\\p{Lt}'],
  javaAlphabetic: ['\\p{Alphabetic}'],
  javaIdeographic: ['\\p{Ideographic}'],
  javaLetter: ['\\p{L}'],
  javaDigit: ['\\p{Nd}'],
  javaLetterOrDigit: ['\\p{L}\\p{Nd}'],
  javaDefined: ['\\P{Cn}'],
  javaWhitespace: [WHITESPACE],
  javaSpaceChar: ['\\p{Z}'],
  javaISOControl: ['\\p{Cc}'],
  javaMirrored: ['\\p{Bidi_Mirrored}'],
  javaJavaIdentifierStart: [IDENTIFIER_START],
  javaJavaIdentifierPart: [`${IDENTIFIER_START}\\p{Nd}\\p{Mc}\\p{Mn}\\p{Cf}\\0-\\x08\\x0e-\\x1b\\x7f-\\x9f`],
  javaUnicodeIdentifierStart: ['\\p{ID_Start}'],
  javaUnicodeIdentifierPart: ['\\p{ID_Continue}'],
  IsDigit: ['\\p{Nd}'],
  IsWhiteSpace: ['\\p{White_Space}'],
  IsHexDigit: ['\\p{Nd}\\p{Hex_Digit}'],
  IsTitlecase: ['\\p{Lt}'],
  InBasicLatin: ['\\0-\\x7f'],
  InCombiningDiacriticalMarks: ['\\u0300-\\u036f'],
};

/** The class of `\d` and its kin, or of `\p{name}`. Undefined for a name that is not known. */
export function namedClass(name: string, isUnicode: boolean): CharacterTest | undefined {
  if (Object.hasOwn(NAMED, name)) return among((isUnicode && NAMED[name][1]) || NAMED[name][0]);
  const bare = /^(?:Is|gc=|general_category=|sc=|script=)?(\w+)$/.exec(name)?.[1];
  if (bare === undefined || (bare === name && name.length > 2)) return undefined;
  const capitalized = bare.toLowerCase().replace(/(^|_)[a-z]/g, (initial) => initial.toUpperCase());
  for (const property of [bare, capitalized, `Script=${capitalized}`]) {
    try {
      return among(`\\p{${property}}`);
    } catch {
      // JavaScript has no list of its properties: an unknown one is a syntax error.
    }
  }
  return undefined;
}

function otherCases(codePoint: number, isUnicode: boolean): number[] {
  if (!isUnicode) return (codePoint | 0x20) >= 0x61 && (codePoint | 0x20) <= 0x7a ? [codePoint ^ 0x20] : [];
  const character = String.fromCodePoint(codePoint);
  const cases = [character.toUpperCase(), character.toLowerCase(), character.toUpperCase().toLowerCase()];
  return cases.filter((it) => it.length === character.length).map((it) => it.codePointAt(0)!);
}

/** `(?i)` folds only ASCII letters, unless `(?u)` is on too. */
export function ignoringCase(test: CharacterTest, isUnicode: boolean): CharacterTest {
  return (codePoint) => test(codePoint) || otherCases(codePoint, isUnicode).some(test);
}

export function isLineEnd(codePoint: number): boolean {
  return codePoint === 0x0a || codePoint === 0x0d || codePoint === 0x85 || codePoint === 0x2028 || codePoint === 0x2029;
}
