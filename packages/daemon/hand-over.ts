import { statOf } from '@nx-bnd/files';
import { greet } from './connection';
import type { CommandLine, Reply, WorkerStart } from './protocol';
import { isDaemonWanted } from './registry';
import { describeRights } from './rights';

/** Node, OpenSSL, ICU or the loader read these once, as the process starts. NODE_AUTH_TOKEN must not be among them. */
const READ_AT_START =
  /^(NODE_(OPTIONS|PATH|EXTRA_CA_CERTS|USE_|ICU_|DEBUG|NO_|PRESERVE_)|UV_|OPENSSL_|SSL_CERT_|ICU_|LD_|DYLD_|TZ$|LANG$|LC_)/i;
/** Options with which the user hooks into this very process, or observes it. */
const HOOKS = /require|import|loader|inspect|prof|permission|(^|\s)-r/;
/** Such as `/dev/stdout`, which is another file in each process. */
const OWN_FILE = /\/(dev|proc)\//;

function needsThisProcess(args: readonly string[]): boolean {
  const { NODE_OPTIONS = '', NODE_V8_COVERAGE } = process.env;
  return (
    process.execArgv.length > 0 ||
    HOOKS.test(NODE_OPTIONS) ||
    !!NODE_V8_COVERAGE ||
    args.some((it) => OWN_FILE.test(it))
  );
}

function workerStart(script: string): WorkerStart {
  const env = Object.fromEntries(
    Object.entries(process.env)
      .filter(([name]) => READ_AT_START.test(name))
      .sort(),
  );
  const files = [process.execPath, env.NODE_EXTRA_CA_CERTS ?? ''].map(statOf);
  return { node: process.execPath, script, env, stamp: files.map((it) => [it?.ino, it?.mtimeMs]).join() };
}

function show({ printed = [] }: Reply): void {
  for (const [stream, text] of printed) process[stream].write(text);
}

/**
 * Has the daemon run the command in a worker that `script` starts, where the code is loaded and optimised already.
 * Resolves with the exit status, or with undefined if this process must run the command after all.
 */
export async function handOver(script: string, args: readonly string[]): Promise<number | undefined> {
  if (!isDaemonWanted() || needsThisProcess(args)) return undefined;
  const connection = await greet();
  if (connection === undefined) return undefined;
  const command: CommandLine = {
    args,
    cwd: process.cwd(),
    env: process.env,
    umask: process.umask(),
    isTerminal: process.stderr.isTTY === true,
  };
  // A reader such as `head` may close the pipe early.
  process.stdout.on('error', () => undefined);
  const reply = await connection.ask(
    { kind: 'run', command, start: workerStart(script), rights: describeRights() },
    show,
  );
  connection.close();
  show(reply);
  return reply.exitCode;
}
