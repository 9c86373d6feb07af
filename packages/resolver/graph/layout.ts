import { compareText } from '@nx-bnd/files';
import type { Resource } from '@nx-bnd/osgi';
import { append } from '../collections';
import { dependenciesFirst } from '../dependency-order';
import type { Wire } from '../model';

/** Each bundle lies below all that need it, rings aside, and near the middle of them. */
export function layersOf(root: Resource, resources: readonly Resource[], wires: readonly Wire[]): Resource[][] {
  const users = new Map<Resource, Resource[]>();
  for (const { requirer, resource } of wires) append(users, resource, requirer);
  const depths = new Map<Resource, number>();
  const layers: Resource[][] = [];
  const others = dependenciesFirst([root, ...resources], wires).filter((resource) => resource !== root);
  for (const resource of [root, ...others.reverse()]) {
    const depth = (users.get(resource) ?? []).reduce(
      (deepest, user) => Math.max(deepest, (depths.get(user) ?? 0) + 1),
      resource === root ? 0 : 1,
    );
    depths.set(resource, depth);
    (layers[depth] ??= []).push(resource);
  }
  const positions = new Map<Resource, number>();
  const pull = (resource: Resource): number => {
    const above = (users.get(resource) ?? []).flatMap((user) => positions.get(user) ?? []);
    return above.reduce((sum, position) => sum + position, 0) / (above.length || 1);
  };
  for (const layer of layers) {
    layer.sort((left, right) => pull(left) - pull(right) || compareText(left.symbolicName, right.symbolicName));
    layer.forEach((resource, index) => positions.set(resource, index - (layer.length - 1) / 2));
  }
  return layers;
}

/** For each bundle, the one before it on a shortest way from the root. */
export function reasonsFor(root: Resource, wires: readonly Wire[]): Map<Resource, Resource> {
  const needs = new Map<Resource, Resource[]>();
  for (const { requirer, resource } of wires) append(needs, requirer, resource);
  const reasons = new Map<Resource, Resource>();
  const reached = new Set([root]);
  for (const user of reached)
    for (const resource of needs.get(user) ?? []) {
      if (!reached.has(resource)) reasons.set(resource, user);
      reached.add(resource);
    }
  return reasons;
}
