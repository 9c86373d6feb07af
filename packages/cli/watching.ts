import { resolve } from 'node:path';
import { isFolder } from '@nx-bnd/files';
import { wrongUsage, type Command, type CommandResult, type Invocation, type Option } from './command';
import { workspaceOptions } from './projects';

export const WATCH_OPTIONS: Readonly<Record<string, Option>> = {
  watch: { description: 'Do it again after each change', short: 'w' },
  verbose: { description: 'Say why each project was compiled as it was' },
};

export function refuseJson({ json }: Invocation): void {
  if (json) wrongUsage('--watch never ends, so it has no result for --json', 'leave out one of them');
}

/** Gives `--watch` to a command that runs its tasks with `runAndShow`. */
export function watchable(command: Command): Command {
  async function run(invocation: Invocation): Promise<CommandResult> {
    if (!invocation.flag('watch')) return command.run(invocation);
    refuseJson(invocation);
    const { cwd, positionals, flag } = invocation;
    const folder = resolve(cwd, positionals[0] ?? '.');
    if (!isFolder(folder)) wrongUsage('--watch is for projects', 'name the folder of a project or a workspace');
    const [{ openWorkspaceAround }, { watchWorkspace }] = [
      await import('@nx-bnd/build'),
      await import('@nx-bnd/watch'),
    ];
    const workspace = await openWorkspaceAround(folder, workspaceOptions(invocation));
    await watchWorkspace({ workspace, cwd, verbose: flag('verbose') }, async (round) =>
      command.run({ ...invocation, report: round.report, round }),
    );
    return {};
  }
  return { ...command, options: { ...command.options, ...WATCH_OPTIONS }, run };
}
