import { compareText } from '@nx-bnd/files';
import { firstMatch, selectors } from './selector';
import type { PlacedClause, Selector, Settings } from './types';

/** Those of `key` and its forms with a suffix that are set, in the order of their characters. Profiles play no part. */
export function mergedKeys(settings: Settings, key: string): string[] {
  const prefix = `${key}.`;
  return settings
    .keys()
    .filter((it) => it === key || it.startsWith(prefix))
    .sort(compareText);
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
  if (!addLiterals) return decorated;
  const isNew = (it: Selector): boolean => unused.has(it) && it.literal !== undefined && !it.negated;
  const added = (list: readonly Selector[]): PlacedClause[] =>
    list.filter(isNew).map(({ literal, params, types, place }) => ({ name: literal!, params, types, place }));
  // New names that lead the decorator go in front, and the others to the end.
  const firstOld = decorators.findIndex((it) => !isNew(it));
  const lead = firstOld < 0 ? decorators.length : firstOld;
  return [...added(decorators.slice(0, lead)), ...decorated, ...added(decorators.slice(lead))];
}

/** The merged clauses of `key` after its decorators. `addLiterals` makes `key+` add names as `key++` does. */
export function decorate(settings: Settings, key: string, addLiterals: boolean): PlacedClause[] {
  return decorateClauses(settings.merged(key), settings, key, addLiterals);
}

/** `clauses` after the decorators of `key`. */
export function decorateClauses(
  clauses: PlacedClause[],
  settings: Settings,
  key: string,
  addLiterals = false,
): PlacedClause[] {
  if (!settings.keys().some((it) => it.startsWith(`${key}+`))) return clauses;
  const once = apply(clauses, selectors(settings.merged(`${key}+`)), addLiterals);
  const lastOfEachName = new Map(settings.merged(`${key}++`).map((clause) => [clause.name, clause]));
  return apply(once, selectors(lastOfEachName.values()), true);
}
