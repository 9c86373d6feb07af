/** Runs `work` at the first call only. */
export function once<T>(work: () => T): () => T {
  let done: { readonly value: T } | undefined;
  return () => (done ??= { value: work() }).value;
}

/** The value for `key`, which `work` makes at the first asking. */
export function remembered<K, V>(map: Map<K, V>, key: K, work: () => V): V {
  if (!map.has(key)) map.set(key, work());
  return map.get(key) as V;
}

export function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) remembered(groups, keyOf(item), () => []).push(item);
  return groups;
}
