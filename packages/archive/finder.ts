/** Gives the index of an item of a sorted list, or -1. It is quickest when asked in that order. */
export function finderIn<T extends string | number>(sorted: readonly T[]): (item: T) => number {
  let next = 0;
  return (item) => {
    if (next < sorted.length && sorted[next] === item) return next++;
    let low = 0;
    for (let high = sorted.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (sorted[middle] < item) low = middle + 1;
      else high = middle;
    }
    next = low;
    return low < sorted.length && sorted[low] === item ? next++ : -1;
  };
}
