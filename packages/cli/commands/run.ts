import { accessSync } from 'node:fs';
import { resolve } from 'node:path';
import { runApplication } from '@nx-bnd/launcher';
import { APPLICATION_OPTIONS, applicationOf, applicationOptions } from '../application';
import { wrongUsage, type Command, type CommandResult, type Invocation } from '../command';
import { refuseJson, WATCH_OPTIONS } from '../watching';

async function watch(invocation: Invocation): Promise<CommandResult> {
  const { cwd, positionals, flag } = invocation;
  refuseJson(invocation);
  if (flag('no-build')) wrongUsage('--watch builds after each change', 'leave out --no-build');
  const file = resolve(cwd, positionals[0]);
  accessSync(file);
  const [{ openWorkspaceAround }, { runWatching }] = [await import('@nx-bnd/build'), await import('@nx-bnd/watch')];
  await runWatching(file, () => openWorkspaceAround(file, applicationOptions(invocation)), {
    cwd,
    verbose: flag('verbose'),
  });
  return {};
}

const command: Command = {
  summary: 'Start an application in its OSGi framework',
  usage: 'FILE.bndrun',
  positionals: [1, 1],
  options: { ...APPLICATION_OPTIONS, ...WATCH_OPTIONS },
  async run(invocation) {
    if (invocation.flag('watch')) return watch(invocation);
    const application = await applicationOf(invocation);
    if (application) await runApplication(application, { quiet: invocation.json }, invocation.report);
    return {};
  },
};

export default command;
