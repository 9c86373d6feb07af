import { resolve } from 'node:path';
import { openWorkspaceAround, projectAt } from '@nx-bnd/build';
import { fail } from '@nx-bnd/diagnostics';
import { counted, isFolder, isInside } from '@nx-bnd/files';
import { clean } from '@nx-bnd/launcher';
import type { Command } from '../command';

const command: Command = {
  summary: 'Remove what nx-bnd made for a project or a whole workspace, and nothing else',
  usage: '[DIR]',
  positionals: [0, 1],
  options: {},
  emptyFields: { removed: [] },
  async run({ cwd, positionals }) {
    const folder = resolve(cwd, positionals[0] ?? '.');
    if (!isFolder(folder)) fail('file-system', `cannot use ${folder}: it is not a folder`, { help: 'check the path' });
    const workspace = await openWorkspaceAround(folder, { offline: true });
    const below = workspace.projects.filter((project) => isInside(folder, project.folder));
    const around = projectAt(workspace, folder);
    const removed = clean(workspace, below.length === 0 && around ? [around] : below, folder);
    return { fields: { removed }, text: `Removed ${counted(removed.length, 'file')}` };
  },
};

export default command;
