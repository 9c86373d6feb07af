import { formatVersion, type Resource } from '@nx-bnd/osgi';
import { append } from '../collections';
import { dependenciesFirst } from '../dependency-order';
import type { Wire } from '../model';

export const BOX_HEIGHT = 40;
const [ROW_GAP, COLUMN_GAP, LETTER_WIDTH, LONGEST_NAME] = [18, 64, 7.3, 44];

/** `x` and `y` are its top left corner. */
export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
}

export function shortName({ symbolicName }: Resource): string {
  return symbolicName.length > LONGEST_NAME ? `…${symbolicName.slice(1 - LONGEST_NAME)}` : symbolicName;
}

/** Each bundle lies to the right of all that need it, rings aside, and near the middle of them. */
function columnsOf(root: Resource, resources: readonly Resource[], wires: readonly Wire[]): Resource[][] {
  const users = new Map<Resource, Resource[]>();
  for (const { requirer, resource } of wires) append(users, resource, requirer);
  const depths = new Map<Resource, number>();
  const columns: Resource[][] = [];
  const others = dependenciesFirst([root, ...resources], wires).filter((resource) => resource !== root);
  for (const resource of [root, ...others.reverse()]) {
    const depth = (users.get(resource) ?? []).reduce(
      (deepest, user) => Math.max(deepest, (depths.get(user) ?? 0) + 1),
      resource === root ? 0 : 1,
    );
    depths.set(resource, depth);
    (columns[depth] ??= []).push(resource);
  }
  const positions = new Map<Resource, number>();
  const pull = (resource: Resource): number => {
    const above = (users.get(resource) ?? []).flatMap((user) => positions.get(user) ?? []);
    return above.reduce((sum, position) => sum + position, 0) / (above.length || 1);
  };
  for (const column of columns) {
    column.sort((left, right) => pull(left) - pull(right));
    column.forEach((resource, index) => positions.set(resource, index - (column.length - 1) / 2));
  }
  return columns;
}

export function layOut(
  root: Resource,
  resources: readonly Resource[],
  wires: readonly Wire[],
): { boxes: Map<Resource, Box>; width: number; height: number } {
  const columns = columnsOf(root, resources, wires);
  const tallest = Math.max(...columns.map(({ length }) => length));
  const step = BOX_HEIGHT + ROW_GAP;
  const boxes = new Map<Resource, Box>();
  let x = ROW_GAP;
  for (const column of columns) {
    const letters = Math.max(12, ...column.flatMap((it) => [shortName(it).length, formatVersion(it.version).length]));
    const width = Math.ceil(letters * LETTER_WIDTH) + 20;
    const top = step + ((tallest - column.length) * step) / 2;
    column.forEach((resource, index) => boxes.set(resource, { x, y: top + index * step, width }));
    x += width + COLUMN_GAP;
  }
  return { boxes, width: x, height: (tallest + 2) * step };
}

/** An SVG path. An edge that skips columns swings out, or else it would hide behind the boxes in between. */
export function curve(from: Box, to: Box): string {
  const [startX, startY, endY] = [from.x + from.width, from.y + BOX_HEIGHT / 2, to.y + BOX_HEIGHT / 2];
  const swing = to.x - startX === COLUMN_GAP ? 0 : (endY < startY ? -1 : 1) * BOX_HEIGHT;
  const bend = COLUMN_GAP * 0.6;
  return `M${startX},${startY}C${startX + bend},${startY + swing} ${to.x - bend},${endY + swing} ${to.x},${endY}`;
}
