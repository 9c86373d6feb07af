import { fail } from '@nx-bnd/diagnostics';
import { ensurePlugin, generatorOf, type PluginOptions } from '@nx-bnd/nx';
import { describeRepositories } from '@nx-bnd/repository';

interface InitOptions {
  readonly repository?: readonly string[];
}

export default generatorOf<InitOptions>(async (tree, { repository = [] }) => {
  if (repository.some((address) => /:\/\/[^/]*@/.test(address)))
    fail('repository-login', 'the address of a repository holds a login, and nx.json is shared', {
      help: 'leave it out, and put it into a <server> of ~/.m2/settings.xml',
    });
  describeRepositories({ base: tree.root, repositories: repository }); // Refuses what is not a repository.
  await ensurePlugin(tree, (options) => withRepositories(options, repository));
});

function withRepositories(options: PluginOptions, addresses: readonly string[]): PluginOptions {
  const { repositories = [] } = options;
  const known = new Set(repositories.map((it) => (typeof it === 'string' ? it : it.url)));
  const added = [...new Set(addresses)].filter((address) => !known.has(address));
  return added.length === 0 ? options : { ...options, repositories: [...repositories, ...added] };
}
