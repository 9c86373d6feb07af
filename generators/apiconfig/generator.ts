import { posix } from 'node:path';
import { createProjectGraphAsync } from '@nx/devkit';
import { displayPath, fail, nearest } from '@nx-bnd/diagnostics';
import { resolveInside } from '@nx-bnd/files';
import { generatorOf } from '@nx-bnd/nx';
import eclipse from './eclipse.txt';
import preface from './preface.txt';
import semver from './semver.txt';

const PRESETS = { semver, eclipse };

interface ApiConfigOptions {
  readonly preset?: keyof typeof PRESETS;
  readonly directory?: string;
  readonly project?: string;
  readonly force?: boolean;
}

async function folderOf({ project, directory = '.' }: ApiConfigOptions): Promise<string> {
  if (project === undefined) return directory;
  const roots = await projectRoots();
  const meant = nearest(project, roots.keys());
  return (
    roots.get(project) ??
    fail('not-a-bundle-project', `there is no project named ${project}`, {
      help: meant ? `did you mean ${meant}?` : 'name its folder with --directory',
    })
  );
}

/** A project that the plugin infers has no `project.json`, so only the graph knows it. */
async function projectRoots(): Promise<Map<string, string>> {
  const { nodes } = await createProjectGraphAsync();
  return new Map(Object.values(nodes).map(({ name, data }) => [name, data.root]));
}

export default generatorOf<ApiConfigOptions>(async (tree, options) => {
  const file = resolveInside(tree.root, posix.join(await folderOf(options), '.apiconfig'));
  const path = displayPath(file, tree.root);
  if (tree.exists(path) && !options.force)
    fail('apiconfig-exists', `${path} is already there`, { help: 'edit it, or replace it with --force' });
  tree.write(path, `${preface}\n${PRESETS[options.preset ?? 'semver']}`);
});
