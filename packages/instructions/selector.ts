import { at } from '@nx-bnd/diagnostics';
import { javaRegex } from './java/regex';
import type { PlacedClause, Selector } from './types';
import { wildcardMatcher } from './wildcard';

const NO_PARAMS: ReadonlyMap<string, string> = new Map();

/** A trailing `.*` also stands for nothing, so `a.*` selects `a` itself. */
function matcher(pattern: string, ignoresCase: boolean): (name: string) => boolean {
  const stem = pattern.endsWith('.*') ? pattern.slice(0, -2) : undefined;
  if (!ignoresCase && !/[?|\\()[\]{}+^]/.test(pattern)) {
    const whole = wildcardMatcher(pattern);
    if (stem === undefined) return whole;
    const bare = wildcardMatcher(stem);
    return (name) => whole(name) || bare(name);
  }
  const source = (stem ?? pattern).replace(/[.$*?]/g, (it) => (it === '*' || it === '?' ? `.${it}` : `\\${it}`));
  const regex = javaRegex(`${ignoresCase ? '(?i)' : ''}${source}${stem === undefined ? '' : '(?:\\..*)?'}`);
  return (name) => regex.matches(name);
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
  if (isQuoted || (!ignoresCase && !/[*?|]/.test(pattern))) {
    const literal = isQuoted ? pattern.slice(1) : pattern;
    return { ...clause, negated, literal, matches: (name) => name === literal };
  }
  return { ...clause, negated, literal: undefined, matches: at(clause.place, () => matcher(pattern, ignoresCase)) };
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
