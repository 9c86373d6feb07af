import { at } from '@nx-bnd/diagnostics';
import { globSource, needsRegex } from './glob';
import { javaRegex } from './java/regex';
import type { PlacedClause, Selector } from './types';
import { wildcardMatcher } from './wildcard';

const NO_PARAMS: ReadonlyMap<string, string> = new Map();

/** A trailing `.*` also stands for nothing, so `a.*` selects `a` itself. */
function matcher(pattern: string, ignoresCase: boolean): (name: string) => boolean {
  const stem = pattern.endsWith('.*') ? pattern.slice(0, -2) : undefined;
  if (!ignoresCase && !needsRegex(pattern)) {
    const whole = wildcardMatcher(pattern);
    if (!stem) return whole;
    const bare = wildcardMatcher(stem);
    return (name) => whole(name) || bare(name);
  }
  const source = stem ? `${globSource(stem)}(?:\\..*)?` : globSource(pattern);
  return javaRegex(ignoresCase ? `(?i)${source}` : source).matches;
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
  const matches = at(clause.place, (): Selector['matches'] => {
    if (literal === undefined) return matcher(pattern, ignoresCase);
    return ignoresCase ? (name) => name.toLowerCase() === literal.toLowerCase() : (name) => name === literal;
  });
  return { ...clause, negated, literal: ignoresCase ? undefined : literal, matches };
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
