import type { Resource } from '@nx-bnd/osgi';
import { append } from '../collections';
import { dependenciesFirst } from '../dependency-order';
import type { Wire } from '../model';

/** Rows from the root down: each bundle lies below all that need it, rings aside, and near the middle of them. */
export function rowsOf(root: Resource, resources: readonly Resource[], wires: readonly Wire[]): Resource[][] {
  const users = new Map<Resource, Resource[]>();
  for (const { requirer, resource } of wires) append(users, resource, requirer);
  const depths = new Map<Resource, number>();
  const rows: Resource[][] = [];
  const others = dependenciesFirst([root, ...resources], wires).filter((resource) => resource !== root);
  for (const resource of [root, ...others.reverse()]) {
    const depth = (users.get(resource) ?? []).reduce(
      (deepest, user) => Math.max(deepest, (depths.get(user) ?? 0) + 1),
      resource === root ? 0 : 1,
    );
    depths.set(resource, depth);
    (rows[depth] ??= []).push(resource);
  }
  const positions = new Map<Resource, number>();
  const pull = (resource: Resource): number => {
    const above = (users.get(resource) ?? []).flatMap((user) => positions.get(user) ?? []);
    return above.reduce((sum, position) => sum + position, 0) / (above.length || 1);
  };
  for (const row of rows) {
    row.sort((left, right) => pull(left) - pull(right));
    row.forEach((resource, index) => positions.set(resource, index - (row.length - 1) / 2));
  }
  return rows;
}
