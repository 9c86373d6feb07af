import type { Place } from '@nx-bnd/diagnostics';
import type { Clause } from '@nx-bnd/osgi';
import type { Definition, PlacedClause } from './types';

export function isDefinition(place: Place | undefined): place is Definition {
  return place !== undefined && 'raw' in place;
}

/** The file and line of an offset in a definition's raw value. */
export function placeWithin({ file, line, breaks }: Definition, offset: number): Place {
  if (line === undefined || breaks === undefined) return { file, line };
  let [low, high] = [0, breaks.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (breaks[middle] <= offset) low = middle + 1;
    else high = middle;
  }
  return { file, line: line + low };
}

/** Where `raw` has the name as a whole item, followed by its parameters if the clause has any. */
function offsetOfClause(raw: string, { name, params }: Clause): number {
  const offset = raw.indexOf(name);
  if (offset < 0 || !/^$|[,\s]/.test(raw.charAt(offset - 1))) return -1;
  const after = raw.slice(offset + name.length, offset + name.length + 80);
  return (params.size > 0 ? /^\s*;/ : /^\s*(,|$)/).test(after) ? offset : -1;
}

/** Beyond this, searching for each clause would cost more than a precise line is worth. */
const MOST_SEARCHED = 20_000_000;

/** Places each clause on its line of `definition`, or in the one of the `used` keys that holds it whole. */
export function placeClauses(
  clauses: readonly Clause[],
  definition: Definition,
  used: readonly Definition[],
): PlacedClause[] {
  const sources = [...new Set(used)];
  const size = sources.reduce((sum, { raw }) => sum + raw.length, 0);
  const isSearched = (definition.breaks !== undefined || sources.length > 1) && size * clauses.length <= MOST_SEARCHED;
  let from = 0;
  const placeOf = (clause: Clause): Place => {
    const own = definition.raw.indexOf(clause.name, from);
    if (own >= 0) {
      from = own + clause.name.length;
      return placeWithin(definition, own);
    }
    const source = sources.find(({ raw }) => offsetOfClause(raw, clause) >= 0);
    return source
      ? placeWithin(source, offsetOfClause(source.raw, clause))
      : placeWithin(definition, definition.raw.indexOf('$', from));
  };
  const start = placeWithin(definition, -1);
  return clauses.map((clause) => ({ ...clause, place: isSearched ? placeOf(clause) : start }));
}
