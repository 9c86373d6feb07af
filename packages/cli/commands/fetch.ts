import { openRepositories } from '@nx-bnd/repository';
import type { Command } from '../command';
import { REPOSITORY_FLAGS, repositoryOptions } from '../repository-flags';

const fetch: Command = {
  summary: 'Download Maven artifacts, and print their paths',
  usage: 'GROUP:ARTIFACT:VERSION…',
  positionals: [1, Infinity],
  options: {
    transitive: { description: 'Also fetch their dependencies, in the order of the class path' },
    frozen: { description: 'Refuse what the lock file does not pin' },
    ...REPOSITORY_FLAGS,
  },
  emptyFields: { files: [] },
  async run(invocation) {
    const { positionals, flag, report } = invocation;
    const options = await repositoryOptions(invocation, 'maven');
    // What is asked for by hand is rarely in the lock file, so the workspace's `frozen` option does not count here.
    const lock = options.lock && { file: options.lock.file, mode: flag('frozen') ? ('frozen' as const) : undefined };
    const repositories = openRepositories({ ...options, lock }, report);
    const wanted = positionals.map((coordinate) => ({ coordinate }));
    const fetched = await (flag('transitive') ? repositories.classpath(wanted) : repositories.fetch(wanted));
    const files = fetched.map(({ file }) => file);
    return { fields: { files }, text: files.join('\n') };
  },
};

export default fetch;
