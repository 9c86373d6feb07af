import { at } from '@nx-bnd/diagnostics';
import { globSource, needsRegex } from './glob';
import { javaRegex, type JavaRegex } from './java/regex';
import type { PlacedClause, Selector } from './types';
import { wildcardMatcher } from './wildcard';

const NO_PARAMS: ReadonlyMap<string, string> = new Map();

/** A trailing `.*` also stands for nothing, so `a.*` selects `a` itself. */
function stemOf(pattern: string): string | undefined {
  return pattern.length > 2 && pattern.endsWith('.*') ? pattern.slice(0, -2) : undefined;
}

function regexOf(pattern: string, literal: string | undefined, ignoresCase: boolean): JavaRegex {
  const stem = stemOf(pattern);
  const wild = stem === undefined ? globSource(pattern) : `${globSource(stem)}(\\..*)?`;
  return javaRegex((ignoresCase ? '(?i)' : '') + (literal?.replace(/[^\w\x80-\uffff]/g, '\\$&') ?? wild));
}

/** Undefined for the few patterns that need a regular expression. */
function quickMatcher(pattern: string, literal: string | undefined): Selector['matches'] | undefined {
  if (literal !== undefined) return (name) => name === literal;
  if (needsRegex(pattern)) return undefined;
  const [whole, stem] = [wildcardMatcher(pattern), stemOf(pattern)];
  const bare = stem === undefined ? undefined : wildcardMatcher(stem);
  return bare ? (name) => whole(name) || bare(name) : whole;
}

/** Reads one pattern: `!` negates, `=` makes it literal, and a final `:i` ignores case. */
export function selector(source: PlacedClause | string): Selector {
  const clause: PlacedClause = typeof source === 'string' ? { name: source, params: NO_PARAMS } : source;
  let pattern = clause.name;
  while (pattern.endsWith('~')) pattern = pattern.slice(0, -1);
  const negated = pattern.startsWith('!');
  if (negated) pattern = pattern.slice(1);
  const ignoresCase = pattern.endsWith(':i');
  if (ignoresCase) pattern = pattern.slice(0, -2);
  const isQuoted = pattern.startsWith('=');
  const literal = isQuoted ? pattern.slice(1) : pattern.includes('*') || needsRegex(pattern) ? undefined : pattern;
  let compiled: JavaRegex | undefined;
  const regex = (): JavaRegex => (compiled ??= at(clause.place, () => regexOf(pattern, literal, ignoresCase)));
  return {
    ...clause,
    negated,
    literal: ignoresCase ? undefined : literal,
    matches: (ignoresCase ? undefined : quickMatcher(pattern, literal)) ?? regex().matches,
    replace: (name, template) => at(clause.place, () => regex().rewrite(name, template)) ?? name,
  };
}

export function selectors(clauses: Iterable<PlacedClause | string>): Selector[] {
  return Array.from(clauses, (clause) => selector(clause));
}

/** The selector that decides about `name`. It may be a negated one. */
export function firstMatch(list: readonly Selector[], name: string): Selector | undefined {
  for (const candidate of list) if (candidate.matches(name)) return candidate;
  return undefined;
}

/** Whether the first selector that matches `name` is not negated. An empty list selects everything. */
export function isSelected(list: readonly Selector[], name: string): boolean {
  return list.length === 0 || firstMatch(list, name)?.negated === false;
}
