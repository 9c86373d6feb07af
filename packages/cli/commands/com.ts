import { clearAddress, viewAddress, viewSettings, type EntryView, type RepositoryOptions } from '@nx-bnd/repository';
import { wrongUsage, type Command, type CommandResult, type Invocation } from '../command';
import { REPOSITORY_FLAGS, repositoryOptions } from '../repository-flags';
import { labelledLines } from '../table';

const USAGE = 'settings | info URL | clear URL';

function formatEntry({ id, file, line, ...values }: EntryView): string {
  const told = Object.entries(values).filter(
    ([key, value]) => String(value ?? '') !== '' && !(key === 'verify' && value),
  );
  const place = file ? [`(${file}${line ? `:${line}` : ''})`] : [];
  return [id, ...told.map(([key, value]) => `${key}=${value}`), ...place].join('  ');
}

type Action = (options: RepositoryOptions, invocation: Invocation) => CommandResult | Promise<CommandResult>;

const settings: Action = (options, { report }) => {
  const view = viewSettings(options, report);
  const lists = (['servers', 'proxies', 'mirrors', 'repositories'] as const).map(
    (key) => [key, view[key].map(formatEntry)] as const,
  );
  const text = labelledLines([
    ['files', view.files],
    ...lists,
    ['local repository', [view.localRepository]],
    ['cache', [view.cache]],
    ['offline', [view.offline ? 'yes' : 'no']],
  ]);
  return { fields: { settings: view }, text };
};

const info: Action = async (options, { positionals, flag, report }) => {
  const view = await viewAddress(positionals[1], flag('request'), options, report);
  const choices = (['mirror', 'server', 'proxy'] as const).map((key) => {
    const { entry, why } = view[key];
    return [key, [entry ? formatEntry(entry) : 'none', `because ${why}`]] as const;
  });
  const status = view.status ? [['status', [String(view.status)]] as const] : [];
  return {
    fields: { ...view },
    text: labelledLines([['address', [view.url]], ...choices, ['cached', [view.cached ?? 'no']], ...status]),
  };
};

const clear: Action = (options, { positionals, report }) => {
  const cleared = clearAddress(positionals[1], options, report);
  return { fields: { cleared }, text: cleared ? 'Removed from the cache' : 'The cache has nothing from that address' };
};

const ACTIONS = new Map<string, readonly [action: Action, positionals: number]>([
  ['settings', [settings, 1]],
  ['info', [info, 2]],
  ['clear', [clear, 2]],
]);

const com: Command = {
  summary: 'Show the connection settings, explain how an address is reached, or drop it from the cache',
  usage: USAGE,
  positionals: [1, 2],
  options: { request: { description: 'With info: also ask the server, and show its answer' }, ...REPOSITORY_FLAGS },
  async run(invocation) {
    const [action, count] = ACTIONS.get(invocation.positionals[0]) ?? [];
    if (action === undefined || count !== invocation.positionals.length)
      wrongUsage(`usage: nx-bnd com ${USAGE}`, 'run `nx-bnd com --help`');
    return action(await repositoryOptions(invocation), invocation);
  },
};

export default com;
