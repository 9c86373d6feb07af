import { join } from 'node:path';
import { listFiles } from '@nx-bnd/files';
import type { Workspace } from '@nx-bnd/project';

/** The `.bndrun` files at or below `folder`, but for copies among the outputs. */
export function bndrunFiles({ projects }: Workspace, folder: string): string[] {
  const outputs = new Set(
    projects.flatMap(({ outputFolder, main, test }) => [outputFolder, main.classes, test.classes]),
  );
  const skip = (name: string, path: string, isFolder: boolean): boolean =>
    isFolder
      ? name.startsWith('.') || name === 'node_modules' || outputs.has(join(folder, path))
      : !name.endsWith('.bndrun');
  return listFiles(folder, skip).map((path) => join(folder, path));
}
