import { join, resolve } from 'node:path';
import { pinPreviousReleases } from '@nx-bnd/baseline';
import { BuildContext, fetchAll } from '@nx-bnd/build';
import { collect, displayPath, hasErrors } from '@nx-bnd/diagnostics';
import { lockArtifacts } from '@nx-bnd/launcher';
import { LOCK_FILE_NAME } from '@nx-bnd/repository';
import { wrongUsage, type Command } from '../command';
import { openProjects, REPOSITORY_OPTIONS } from '../projects';

const lock: Command = {
  summary: `Fetch what the workspace needs, and pin it in ${LOCK_FILE_NAME}`,
  usage: '[DIR]',
  positionals: [0, 1],
  options: {
    update: { description: 'Disregard the present pins, and take the versions that the repositories have now' },
    offline: REPOSITORY_OPTIONS.offline,
    frozen: { description: 'Write nothing, and fail if the lock file lacks something' },
  },
  async run(invocation) {
    const { positionals, cwd, flag, report } = invocation;
    if (flag('update') && flag('frozen')) wrongUsage('--update and --frozen exclude each other');
    // `frozen` in nx.json is for builds: this command is how the file changes.
    const options = { update: flag('update'), frozen: flag('frozen') };
    const { workspace } = await openProjects(resolve(cwd, positionals[0] ?? '.'), invocation, options);
    const context = new BuildContext(workspace, report);
    const { diagnostics } = await collect(async (found) => {
      await fetchAll(context, found);
      await lockArtifacts(context, found);
    });
    diagnostics.forEach(report);
    // A lock file that lacks what could not be fetched would lose its pins.
    if (hasErrors(diagnostics)) return {};
    const path = join(workspace.root, LOCK_FILE_NAME);
    if (flag('frozen')) return { fields: { path, changed: false }, text: `${displayPath(path, cwd)} is complete` };
    await pinPreviousReleases(context, report);
    const { changed, artifacts } = context.saveLock();
    const state = changed ? 'written' : 'unchanged';
    return { fields: { path, changed }, text: `${displayPath(path, cwd)}: ${state}, ${artifacts} pinned` };
  },
};

export default lock;
