import { posix, resolve } from 'node:path';
import type { Tree } from '@nx/devkit';
import { openWorkspace } from '@nx-bnd/build';
import { displayPath, fail } from '@nx-bnd/diagnostics';
import type { Project, Workspace, WorkspaceOptions } from '@nx-bnd/project';

/** A project that is yet to be written, with the folders that it will have. `directory` starts at the root. */
export async function newProjectAt(
  tree: Tree,
  given: string,
  options: WorkspaceOptions,
): Promise<{ directory: string; workspace: Workspace; project: Project }> {
  const directory = displayPath(resolve(tree.root, given.replaceAll('\\', '/')), tree.root);
  if (/^\.\.?(\/|$)/.test(directory))
    refuse(`${given} is not a folder below the workspace's root`, 'name one like libs/shop');
  if (tree.exists(`${directory}/bnd.bnd`)) refuse(`${directory} is already a project`, 'choose another folder');
  // The project has no file yet, so what it will inherit stands in for one.
  const request = { folder: directory, overrides: { bndFile: buildFileAround(tree, directory) } };
  const workspace = await openWorkspace(tree.root, options, [request]);
  return { directory, workspace, project: workspace.projects[0] };
}

/** The `cnf/build.bnd` of the bnd workspace that the project will be part of. */
function buildFileAround(tree: Tree, directory: string): string | undefined {
  const parents = directory.split('/').map((_, depth, all) => all.slice(0, depth).join('/'));
  const buildFile = (parent: string): string => posix.join(parent, 'cnf/build.bnd');
  const around = parents.findLast((parent) => tree.exists(buildFile(parent)));
  if (around === undefined) return undefined;
  if (around === parents.at(-1)) return buildFile(around);
  return refuse(
    'the projects of a bnd workspace lie beside its cnf folder',
    `use ${posix.join(around, posix.basename(directory))}`,
  );
}

export function refuse(message: string, help: string): never {
  return fail('invalid-option', message, { help });
}

/** Where this project keeps its files: a bnd workspace decides that in its `cnf`. */
export function layoutOf({ kind, folder, main, test }: Project): Record<string, string | boolean> {
  const local = (path: string): string => displayPath(path, folder);
  return {
    sources: local(main.sources[0]),
    tests: local(test.sources[0]),
    inBndWorkspace: kind === 'bnd',
  };
}

export function ignoredOutputs({ folder, outputFolder, main, test }: Project): string {
  const tops = [outputFolder, main.classes, test.classes].map((path) => displayPath(path, folder).split('/')[0]);
  return [...new Set(tops)].map((top) => `/${top}/\n`).join('');
}
