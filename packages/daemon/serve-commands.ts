// The worker's side. It takes on the folder, the variables and the terminal of each command, and gives them up after it.
import { forgetLastCommand, mayRunAnotherCommand, statOf } from '@nx-bnd/files';
import type { CommandLine, Printed, Reply } from './protocol';

const MOST_MEMORY = 1 << 30;
/** What is printed just before the end travels with the exit status, so that `--json` is never printed twice. */
const PRINT_EVERY_MS = 30;

/** Stands in for standard output and error. */
class Relay {
  private printed: [Printed[0], string][] = [];
  private timer?: NodeJS.Timeout;

  constructor() {
    for (const stream of ['stdout', 'stderr'] as const)
      process[stream].write = (text: string | Uint8Array, ...rest: unknown[]): boolean => {
        this.add(stream, typeof text === 'string' ? text : Buffer.from(text).toString());
        const done = rest.at(-1);
        if (typeof done === 'function') queueMicrotask(() => done());
        return true;
      };
  }

  take(): Printed[] {
    clearTimeout(this.timer);
    this.timer = undefined;
    return this.printed.splice(0);
  }

  private add(stream: Printed[0], text: string): void {
    const last = this.printed.at(-1);
    if (last?.[0] === stream) last[1] += text;
    else this.printed.push([stream, text]);
    this.timer ??= setTimeout(() => tell({ printed: this.take(), isPartial: true }), PRINT_EVERY_MS);
  }
}

function tell(reply: Reply): void {
  if (process.connected) process.send!(reply);
}

function enter({ cwd, env, umask, isTerminal }: Omit<CommandLine, 'args'>): void {
  process.chdir(cwd);
  for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name];
  Object.assign(process.env, env);
  process.umask(umask);
  process.stderr.isTTY = isTerminal;
  process.stdout.removeAllListeners('error');
  process.exitCode = undefined;
}

/** Whether nx-bnd or one of its libraries has been replaced since this process started. */
function isOutdated(): boolean {
  return Object.keys(require.cache).some((file) => (statOf(file)?.ctimeMs ?? Infinity) > performance.timeOrigin);
}

/** Gives `main` each command that the daemon sends, and ends with the daemon. */
export function serveCommands(main: (args: readonly string[]) => Promise<void>): void {
  const idle = { cwd: process.cwd(), env: { ...process.env }, umask: process.umask(), isTerminal: false };
  const relay = new Relay();

  async function run(command: CommandLine): Promise<Reply> {
    if (isOutdated()) return { isRefused: true };
    forgetLastCommand();
    relay.take();
    enter(command);
    await main(command.args);
    const exitCode = Number(process.exitCode ?? 0);
    enter(idle);
    return {
      printed: relay.take(),
      exitCode,
      isSpent: !mayRunAnotherCommand() || process.memoryUsage.rss() > MOST_MEMORY,
    };
  }

  // What goes wrong here is reported by the client, which then runs the command itself.
  process.on('message', (command: CommandLine) => void run(command).then(tell, () => tell({ isRefused: true })));
  process.on('disconnect', () =>
    process.platform === 'win32' ? process.exit() : process.kill(-process.pid, 'SIGTERM'),
  );
}
