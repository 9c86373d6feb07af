import { spawn, type ChildProcess } from 'node:child_process';
import { availableParallelism } from 'node:os';
import type { CommandLine, Reply, WorkerStart } from './protocol';

const NODE_OPTIONS = [
  // A build makes much short-lived garbage, and V8 would begin each time with a young generation of 1 MiB or so.
  '--min-semi-space-size=32',
  '--max-semi-space-size=32',
  // On few cores, V8's four threads for optimising would crowd out the command.
  `--v8-pool-size=${Math.min(4, Math.ceil(availableParallelism() / 2))}`,
];

interface Worker {
  readonly child: ChildProcess;
  readonly start: string;
}

/** The daemon's one worker. It is a process of its own, so that ending a command does not cost the warm JVM. */
export class WorkerKeeper {
  private worker?: Worker;
  private isBusy = false;

  get processId(): number | undefined {
    return this.worker?.child.pid;
  }

  /** Refuses while another command runs, and if the worker ends first. `abandoned` resolves when the client has gone. */
  async run(
    command: CommandLine,
    start: WorkerStart,
    onPart: (reply: Reply) => void,
    abandoned: Promise<unknown>,
  ): Promise<Reply> {
    if (this.isBusy) return { isRefused: true };
    const { child } = this.workerFor(start);
    this.isBusy = true;
    const reply = await new Promise<Reply>((resolve) => {
      const refuse = (): void => resolve({ isRefused: true });
      void abandoned.then(refuse);
      child.on('disconnect', refuse).on('error', refuse);
      child.on('message', (message: Reply) => (message.isPartial ? onPart : resolve)(message));
      child.send(command);
    });
    for (const event of ['message', 'disconnect', 'error']) child.removeAllListeners(event);
    child.on('error', () => undefined);
    if (reply.isRefused || reply.isSpent) this.stop();
    this.isBusy = false;
    return reply;
  }

  /** As Ctrl+C would, this also ends the programs that the command has started. */
  stop(): void {
    const { child } = this.worker ?? {};
    this.worker = undefined;
    if (child?.pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
    try {
      process.kill(process.platform === 'win32' ? child.pid : -child.pid, 'SIGTERM');
    } catch {
      // It has just ended.
    }
    // A command that handles the signal goes on to its end, and the worker must not then wait for another.
    if (child.connected) child.disconnect();
  }

  private workerFor(start: WorkerStart): Worker {
    if (this.worker?.start !== JSON.stringify(start) || !this.worker.child.connected) this.stop();
    return (this.worker ??= {
      start: JSON.stringify(start),
      child: spawn(start.node, [...NODE_OPTIONS, start.script], {
        env: { ...withoutLocale(process.env), ...start.env },
        // A process group of its own. Windows would give it a console.
        detached: process.platform !== 'win32',
        windowsHide: true,
        stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      }),
    });
  }
}

/** The daemon has the locale of the command that started it, which this one may lack. */
function withoutLocale(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !/^(LANG|LC_\w+)$/.test(name)));
}
