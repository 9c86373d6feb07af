import type { Resource } from '@nx-bnd/osgi';
import { append } from './collections';
import type { Wire } from './model';

/** Each resource after those that it is wired to. In a ring, the one that is met first comes last. */
export function dependenciesFirst(resources: readonly Resource[], wires: readonly Wire[]): Resource[] {
  const needs = new Map<Resource, Resource[]>();
  for (const { requirer, resource } of wires) append(needs, requirer, resource);
  const unvisited = new Set(resources);
  const ordered: Resource[] = [];
  for (const start of resources) {
    // A stack of our own, since a chain may be thousands long.
    const path = unvisited.delete(start) ? [start] : [];
    while (path.length > 0) {
      const next = needs.get(path.at(-1)!)?.find((resource) => unvisited.delete(resource));
      if (next) path.push(next);
      else ordered.push(path.pop()!);
    }
  }
  return ordered;
}
