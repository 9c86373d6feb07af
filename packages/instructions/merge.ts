import { compareText } from '@nx-bnd/files';
import { firstMatch, selectors } from './selector';
import type { PlacedClause, Selector, Settings } from './types';

/** `key`, then the keys that extend it with a suffix, in the order of their characters. */
export function mergedKeys(settings: Settings, key: string): string[] {
  const prefix = `${key}.`;
  const suffixed = settings.keys().filter((it) => it.startsWith(prefix) && !it.endsWith('+'));
  return [key, ...suffixed.sort(compareText)];
}

function withParamsOf(clause: PlacedClause, decorator: Selector): PlacedClause {
  const params = new Map(clause.params);
  for (const [key, value] of decorator.params) {
    if (!key.startsWith('~')) params.set(key, value);
    else if (!params.has(key.slice(1))) params.set(key.slice(1), value);
  }
  return {
    ...clause,
    params,
    types: decorator.types ? new Map([...(clause.types ?? []), ...decorator.types]) : clause.types,
  };
}

function apply(clauses: PlacedClause[], decorators: readonly Selector[], addLiterals: boolean): PlacedClause[] {
  if (decorators.length === 0) return clauses;
  const unused = new Set(decorators);
  const decorated = clauses.flatMap((clause) => {
    const decorator = firstMatch(decorators, clause.name);
    if (decorator === undefined) return [clause];
    unused.delete(decorator);
    return decorator.negated ? [] : [withParamsOf(clause, decorator)];
  });
  const literals = addLiterals ? [...unused].filter(({ literal, negated }) => literal !== undefined && !negated) : [];
  return [
    ...decorated,
    ...literals.map(({ literal, params, types, place }) => ({ name: literal!, params, types, place })),
  ];
}

/** The merged clauses of `key` after its decorators. `addLiterals` makes `key+` add names as `key++` does. */
export function decorate(settings: Settings, key: string, addLiterals: boolean): PlacedClause[] {
  const once = apply(settings.merged(key), selectors(settings.clauses(`${key}+`)), addLiterals);
  return apply(once, selectors(settings.clauses(`${key}++`)), true);
}
