import type { Tree } from '@nx/devkit';
import { splitLines } from '@nx-bnd/files';

const FILE = '.gitignore';
const WRITTEN_BY_TOOLS = ['node_modules', '.nx/cache', '.nx/workspace-data'];

/** Adds to `.gitignore` what npm and Nx write, unless a line names it or its parent. Other lines keep their bytes. */
export function ignoreToolOutput(tree: Tree): void {
  const bytes = tree.read(FILE) ?? Buffer.alloc(0);
  const text = bytes.toString('latin1');
  const named = splitLines(text).map((line) => line.trim().replace(/^(\xef\xbb\xbf)?!?(\*\*)?\/?|\/\**$/g, ''));
  const missing = WRITTEN_BY_TOOLS.filter((path) => !named.includes(path) && !named.includes(path.split('/')[0]));
  if (missing.length === 0) return;
  const gap = text === '' ? [] : text.endsWith('\n') ? [''] : ['', ''];
  const lines = [...gap, '# npm and Nx', ...missing, ''];
  tree.write(FILE, Buffer.concat([bytes, Buffer.from(lines.join(text.includes('\r\n') ? '\r\n' : '\n'))]));
}
