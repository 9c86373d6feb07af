import type { Generator, Tree } from '@nx/devkit';
import { openWorkspace } from '@nx-bnd/build';
import { fail, printable } from '@nx-bnd/diagnostics';
import { ensurePlugin, generatorOf, type PluginOptions } from '@nx-bnd/nx';
import { describeRepositories } from '@nx-bnd/repository';
import { ignoreToolOutput } from './git-ignore';
import { closingReport } from './report';

interface InitOptions {
  readonly repository?: readonly string[];
}

const register = generatorOf<InitOptions>(async (tree, { repository = [] }) => {
  if (repository.some((address) => /:\/\/[^/]*@/.test(address)))
    fail('repository-login', 'the address of a repository holds a login, and nx.json is shared', {
      help: 'leave it out, and put it into a <server> of ~/.m2/settings.xml',
    });
  describeRepositories({ base: tree.root, repositories: repository }); // Refuses what is not a repository.
  const names = namesBesideNxMaven(tree);
  await ensurePlugin(tree, (options) => ({ ...names, ...withRepositories(options, repository) }));
  ignoreToolOutput(tree);
});

const init: Generator<InitOptions> = async (tree, given) => {
  await register(tree, given);
  const options = await ensurePlugin(tree);
  // Nx calls this once it has written the files and listed them.
  return async () => {
    const workspace = await openWorkspace(tree.root, options, undefined, { findUnpinned: true });
    console.log(`\n${printable(closingReport(workspace, options.bundleTargetName ?? 'bundle'))}`);
  };
};

export default init;

function withRepositories(options: PluginOptions, addresses: readonly string[]): PluginOptions {
  const { repositories = [] } = options;
  const known = new Set(repositories.map((it) => (typeof it === 'string' ? it : it.url)));
  const added = [...new Set(addresses)].filter((address) => !known.has(address));
  return added.length === 0 ? options : { ...options, repositories: [...repositories, ...added] };
}

/** @nx/maven has a target for each of Maven's phases. */
function namesBesideNxMaven(tree: Tree): PluginOptions {
  if (!tree.read('nx.json', 'utf-8')?.includes('"@nx/maven"')) return {};
  return { compileTargetName: 'bnd-compile', testTargetName: 'bnd-test', cleanTargetName: 'bnd-clean' };
}
