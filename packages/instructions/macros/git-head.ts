import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { isFile, statOf } from '@nx-bnd/files';

const textOf = (file: string): string | undefined => (isFile(file) ? readFileSync(file, 'utf8').trim() : undefined);

/** In a worktree or a submodule, `.git` is a file that points to the folder. */
function gitFolder(start: string): string | undefined {
  const candidate = join(start, '.git');
  if (statOf(candidate)) return resolve(start, textOf(candidate)?.replace(/^gitdir:\s*/, '') ?? candidate);
  return dirname(start) === start ? undefined : gitFolder(dirname(start));
}

/** The commit that is checked out around `folder`, read from git's files. Empty if there is none. */
export function gitHead(folder: string): string {
  const git = gitFolder(folder);
  const head = git && textOf(join(git, 'HEAD'));
  if (git === undefined || !head?.startsWith('ref:')) return head ?? '';
  const ref = head.slice('ref:'.length).trim();
  const common = resolve(git, textOf(join(git, 'commondir')) ?? '');
  const packed = textOf(join(common, 'packed-refs'))
    ?.split(/\r?\n/)
    .find((line) => line.endsWith(` ${ref}`));
  return textOf(join(common, ref)) ?? packed?.split(' ')[0] ?? '';
}
