import { spawn, type ChildProcess, type StdioOptions } from 'node:child_process';
import { Scratch } from '@nx-bnd/files';
import type { Jdk } from '@nx-bnd/jdk';
import { shortened } from './argument-file';
import { withLocale } from './locale';

export interface JavaCommand {
  readonly jdk: Jdk;
  /** One of the JDK's programs. `java` by default. */
  readonly tool?: string;
  /** For the JVM. */
  readonly options?: readonly string[];
  readonly args: readonly string[];
  readonly cwd: string;
  /** Variables besides this process's. */
  readonly env?: Readonly<Record<string, string>>;
  /** Windows would open a console for it where this process has none. */
  readonly windowsHide?: boolean;
}

export interface JavaExit {
  /** Null if a signal ended it. */
  readonly status: number | null;
  readonly signal: NodeJS.Signals | null;
}

const KEPT_OUTPUT = 4 << 20;
const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Every JVM starts here. The arguments may be of any length. */
export function startJava(command: JavaCommand, stdio: StdioOptions = 'pipe'): ChildProcess {
  const { jdk, tool = 'java', args, cwd, windowsHide } = command;
  const { CLASSPATH: _, ...inherited } = process.env;
  const { env, options } = withLocale({ ...inherited, ...command.env });
  const forJvm = [...options, ...(command.options ?? [])].map((option) => (tool === 'java' ? option : `-J${option}`));
  const program = jdk.tool(tool);
  const scratch = new Scratch();
  const child = spawn(program, shortened({ jdk, tool, options: forJvm, args }, scratch), {
    cwd,
    env,
    stdio,
    windowsHide,
  });
  return child.once('exit', () => scratch.remove()).once('error', () => scratch.remove());
}

/** Runs it to its end, and keeps the last of what it printed. Its input closes when this process dies. */
export function runJava(command: JavaCommand): Promise<JavaExit & { output: string }> {
  return new Promise((resolve, reject) => {
    const child = startJava(command);
    const streams = [child.stdout!, child.stderr!];
    let output = '';
    for (const stream of streams)
      stream.setEncoding('utf8').on('data', (text: string) => {
        output += text;
        if (output.length > 2 * KEPT_OUTPUT) output = `…${output.slice(-KEPT_OUTPUT)}`;
      });
    child.on('error', reject);
    // A program that it started may hold the streams open for ever.
    child.on('exit', () => setTimeout(() => streams.forEach((stream) => stream.destroy()), 1000).unref());
    child.on('close', (status, signal) => resolve({ output, status, signal }));
  });
}

/** Waits for its end, and passes on a request to stop. `isOrderly`: it ended well, or because it was asked to. */
export function superviseJava(child: ChildProcess): Promise<JavaExit & { isOrderly: boolean }> {
  let isStopping = false;
  const stop = (): void => {
    // Windows has no gentle kill, but Ctrl+C reaches Java there too.
    if (process.platform !== 'win32') child.kill('SIGTERM');
    isStopping = true;
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  return new Promise<JavaExit & { isOrderly: boolean }>((resolve, reject) => {
    // A JVM that SIGHUP, SIGINT or SIGTERM has shut down exits with 128 and the signal's number.
    child
      .on('error', reject)
      .on('exit', (status, signal) =>
        resolve({ status, signal, isOrderly: isStopping || [0, 129, 130, 143].includes(status ?? -1) }),
      );
  }).finally(() => STOP_SIGNALS.forEach((signal) => process.off(signal, stop)));
}

/** The end of a long output, where a crash says why. */
export function lastLines(text: string, count = 20): string[] {
  return text.trimEnd().split(/\r?\n/).filter(Boolean).slice(-count);
}
