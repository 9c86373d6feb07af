import type { Place } from '@nx-bnd/diagnostics';
import type { Definition } from './types';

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
