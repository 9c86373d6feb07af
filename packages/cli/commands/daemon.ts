import { daemonStatus, isDaemonWanted, stopDaemon } from '@nx-bnd/daemon';
import { counted } from '@nx-bnd/files';
import { wrongUsage, type Command, type CommandResult } from '../command';

async function status(): Promise<CommandResult> {
  const found = await daemonStatus();
  const fields = { running: found !== undefined, ...found };
  if (found === undefined)
    return {
      fields,
      text: `No daemon is running. ${isDaemonWanted() ? 'The next compilation starts one' : 'It is turned off'}`,
    };
  const { pid, startedAt, compilations, commands = 0 } = found;
  return {
    fields,
    text: `The daemon is running as process ${pid}, since ${startedAt}, and has done ${counted(compilations, 'compilation')} and ${counted(commands, 'command')}`,
  };
}

const daemon: Command = {
  summary: 'Show or stop the process that keeps the compiler and nx-bnd warm',
  usage: 'status | stop',
  positionals: [1, 1],
  options: {},
  emptyFields: { running: false },
  async run({ positionals: [action] }) {
    if (action === 'status') return status();
    if (action !== 'stop') wrongUsage(`the daemon has no action "${action}"`, 'write `daemon status` or `daemon stop`');
    return {
      fields: { running: false },
      text: (await stopDaemon()) ? 'The daemon has stopped' : 'No daemon was running',
    };
  },
};

export default daemon;
