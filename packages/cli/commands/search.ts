import { fail } from '@nx-bnd/diagnostics';
import { openRepositories, search, type SearchHit } from '@nx-bnd/repository';
import { wrongUsage, type Command } from '../command';
import { REPOSITORY_FLAGS, repositoryOptions } from '../repository-flags';

const USUAL_LIMIT = 20;

function formatHit({ kind, name, version, providers, lines }: SearchHit): string {
  return [
    `${kind} ${name}${version ? ` ${version}` : ''}`,
    ...providers.map((it) => `  from ${it.symbolicName} ${it.version} in ${it.repository}`),
    ...lines.map((line) => `    ${line}`),
  ].join('\n');
}

const command: Command = {
  summary: 'Find who provides a package, a bundle or another capability, and the version ranges that would resolve',
  usage: '[package/|bundle/|iu/]TERM',
  positionals: [1, 1],
  options: {
    limit: { description: `Show at most this many hits: ${USUAL_LIMIT} by default, and all with --json`, value: 'N' },
    ...REPOSITORY_FLAGS,
  },
  emptyFields: { hits: [] },
  async run(invocation) {
    const { positionals, value, json, report } = invocation;
    const limit = Number(value('limit') ?? (json ? Infinity : USUAL_LIMIT));
    if (!(limit >= 1)) wrongUsage('--limit takes a number from 1', 'run `nx-bnd search --help`');
    const { all } = openRepositories(await repositoryOptions(invocation), report);
    if (all.length === 0)
      fail('no-repository', 'no repository is configured', {
        help: 'give --repository URL, or add "repositories" to the options of nx-bnd in nx.json',
      });
    const found = await search(all, positionals[0]);
    const hits = found.slice(0, limit);
    const more =
      found.length > hits.length ? [`${found.length - hits.length} more: narrow the term, or raise --limit`] : [];
    const maven = all.some(({ kind }) => kind === 'maven')
      ? '\nOf a Maven repository, only what its index lists is searched'
      : '';
    const nothing = `Nothing in ${all.map(({ name }) => name).join(', ')} matches ${positionals[0]}${maven}`;
    return { fields: { hits }, text: hits.length > 0 ? [...hits.map(formatHit), ...more].join('\n\n') : nothing };
  },
};

export default command;
