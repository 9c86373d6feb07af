import { compareText } from '@nx-bnd/files';

// The "Version Order Specification" of Maven's POM reference.

type Token = bigint | string;

const QUALIFIERS = ['alpha', 'beta', 'milestone', 'rc', 'snapshot', '', 'sp'];
const ALIASES = new Map([
  ['cr', 'rc'],
  ['ga', ''],
  ['final', ''],
  ['release', ''],
]);
const SHORT_FORMS = new Map([
  ['a', 'alpha'],
  ['b', 'beta'],
  ['m', 'milestone'],
]);

const isNeutral = (token: Token): boolean => token === 0n || token === '';

/** Zeros and neutral words say nothing at the end of a run of their kind: `1.0-rc` is `1-rc`. */
function tokenize(version: string): Token[] {
  const text = version.toLowerCase();
  const tokens: Token[] = [];
  const trim = (): void => {
    while (tokens.length > 1 && isNeutral(tokens[tokens.length - 1])) tokens.pop();
  };
  for (const { 0: word, index } of text.matchAll(/\d+|[^\d._-]+/g)) {
    const isShort = /\d/.test(text[index + word.length] ?? '');
    const token = /^\d/.test(word) ? BigInt(word) : (isShort && SHORT_FORMS.get(word)) || (ALIASES.get(word) ?? word);
    if (typeof token === 'string' && typeof tokens.at(-1) === 'bigint') trim();
    tokens.push(token);
  }
  trim();
  return tokens;
}

function compareTokens(left: Token, right: Token): number {
  if (typeof left === 'bigint' && typeof right === 'bigint') return left < right ? -1 : left > right ? 1 : 0;
  if (typeof left === 'bigint' || typeof right === 'bigint') return typeof left === 'bigint' ? 1 : -1;
  const rank = (word: string): number => (QUALIFIERS.includes(word) ? QUALIFIERS.indexOf(word) : QUALIFIERS.length);
  return Math.sign(rank(left) - rank(right)) || compareText(left, right);
}

export function compareMavenVersions(left: string, right: string): number {
  const [lefts, rights] = [tokenize(left), tokenize(right)];
  const neutralFor = (token: Token): Token => (typeof token === 'bigint' ? 0n : '');
  for (let index = 0; index < Math.max(lefts.length, rights.length); index++) {
    const order = compareTokens(lefts[index] ?? neutralFor(rights[index]), rights[index] ?? neutralFor(lefts[index]));
    if (order !== 0) return order;
  }
  return 0;
}

interface Interval {
  readonly low: string;
  readonly high: string;
  readonly includesLow: boolean;
  readonly includesHigh: boolean;
}

/** A union of intervals, such as `(,1.0],[1.2,)`. An empty bound is open. */
export type MavenRange = readonly Interval[];

export function isMavenRange(text: string): boolean {
  return /^[[(]/.test(text);
}

/** Undefined unless `text` is a well-formed range. */
export function parseMavenRange(text: string): MavenRange | undefined {
  const intervals: Interval[] = [];
  for (const part of text.replace(/\s/g, '').split(/(?<=[\])]),/)) {
    const [, open, low, high, close] = /^([[(])([^,()[\]]*)(?:,([^,()[\]]*))?([\])])$/.exec(part) ?? [];
    if (open === undefined || (high === undefined && (open !== '[' || close !== ']' || low === ''))) return undefined;
    intervals.push({ low, high: high ?? low, includesLow: open === '[', includesHigh: close === ']' });
  }
  return intervals;
}

export function rangeAdmits(range: MavenRange, version: string): boolean {
  const isInOrder = (left: string, right: string, mayEqual: boolean): boolean =>
    left === '' || right === '' || compareMavenVersions(left, right) < (mayEqual ? 1 : 0);
  return range.some((it) => isInOrder(it.low, version, it.includesLow) && isInOrder(version, it.high, it.includesHigh));
}
