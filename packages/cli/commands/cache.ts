import { cacheFolder } from '@nx-bnd/files';
import { describeUse, pinnedDigests, pruneCache } from '@nx-bnd/repository';
import { wrongUsage, type Command } from '../command';
import { repositoryOptions } from '../repository-flags';

const DAY_MS = 24 * 3600_000;

const cache: Command = {
  summary: 'Remove the downloads that no build has used for a time',
  usage: 'prune',
  positionals: [1, 1],
  options: {
    days: { description: 'Keep what was used in this many days, 30 by default', value: 'N' },
    all: { description: "Keep nothing, not even what this workspace's lock file pins" },
    'dry-run': { description: 'Only say what would be removed' },
  },
  async run(invocation) {
    const { positionals, value, flag } = invocation;
    const [days, help] = [value('days') ?? '30', 'run `nx-bnd cache --help`'];
    if (positionals[0] !== 'prune') wrongUsage('usage: nx-bnd cache prune', help);
    if (!/^\d+$/.test(days)) wrongUsage(`--days takes a whole number, and not "${days}"`, help);
    if (flag('all') && value('days')) wrongUsage('--all and --days exclude each other', help);
    const rules = flag('all')
      ? { unusedForMs: 0 }
      : { unusedForMs: Number(days) * DAY_MS, kept: pinnedDigests((await repositoryOptions(invocation)).lock) };
    const folder = cacheFolder(process.env);
    const { removed, kept } = pruneCache(folder, { ...rules, dryRun: flag('dry-run') });
    const verb = flag('dry-run') ? 'Would remove' : 'Removed';
    return {
      fields: { folder, removed, kept },
      text: `${verb} ${describeUse(removed)} from ${folder}, which keeps ${describeUse(kept)}`,
    };
  },
};

export default cache;
