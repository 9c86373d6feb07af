import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cmdCall, forgetBetweenCommands, remembered } from '@nx-bnd/files';
import { LIMITS } from './limits';
import { splitQuoted } from './macros/split';
import type { Environment } from './types';

export interface Command {
  readonly command: string;
  readonly input: string;
  readonly folder: string;
}

export interface CommandOutcome {
  /** Null if it could not start, or a signal ended it. */
  readonly status: number | null;
  readonly output: string;
  /** How it failed, as the end of a sentence about the program. */
  readonly cause?: string;
  readonly errors?: readonly string[];
}

const COMMAND_MINUTES = 5;

/** Questions to git that name no path, and so have one answer in all the folders of a checkout. */
const ABOUT_CHECKOUT =
  /^git\s+(config\s+(--get\s+)?[\w.]+|(describe|rev-list|rev-parse|log|show|symbolic-ref|name-rev|branch|tag)(\s+(HEAD|\d+|-[\w-]+(=\S*)?))*)$/;
const ABOUT_FOLDER = /\s--(show-(prefix|cdup)|relative|git-|is-inside|prefix|stdin)/;

/** What one run has asked of the machine. Undefined in a process that has begun none. */
let run: Map<string, string> | undefined;
forgetBetweenCommands(() => (run = undefined));

/** From here on the clock is read once, and each command runs once. `known` holds what another process of the run has learnt. */
export function beginRun(known: Iterable<readonly [string, string]> = []): void {
  run = new Map(known);
}

export function runMemo(): Map<string, string> | undefined {
  return run;
}

function checkoutAround(folder: string): string | undefined {
  if (existsSync(join(folder, '.git'))) return folder;
  return dirname(folder) === folder ? undefined : checkoutAround(dirname(folder));
}

/** As in bnd, no shell reads the command, except on Windows: it is split at blanks, and its quotes stay. */
export function commandWords(command: string): string[] {
  return splitQuoted(command, ' \t');
}

function execute({ command, input, folder }: Command, env: Environment): CommandOutcome {
  const [program, ...args] = commandWords(command);
  if (!program || command.includes('\0')) return { status: null, output: '', cause: 'is no command' };
  const call = process.platform === 'win32' ? cmdCall(command) : { program, args, options: {} };
  const { status, signal, error, stdout, stderr } = process
    .getBuiltinModule('node:child_process')
    .spawnSync(call.program, call.args, {
      ...call.options,
      cwd: folder,
      env,
      input,
      encoding: 'utf8',
      maxBuffer: LIMITS.valueLength,
      timeout: COMMAND_MINUTES * 60_000,
    });
  if (status === 0) return { status, output: stdout.trim() };
  const cause =
    error && status === null
      ? `could not run (${(error as NodeJS.ErrnoException).code})`
      : `ended with ${signal ?? `status ${status}`}`;
  return { status, output: '', cause, errors: stderr?.trim().split('\n').filter(Boolean).slice(0, 20) };
}

/** Runs the command, unless `memo` knows how that ends. */
export function outcomeOf(given: Command, env: Environment, memo: Map<string, string>): CommandOutcome {
  const { command, input, folder } = given;
  const isShared = ABOUT_CHECKOUT.test(command.trim()) && !ABOUT_FOLDER.test(command);
  const asked = JSON.stringify([command, input, (isShared && checkoutAround(folder)) || folder]);
  const key = process.getBuiltinModule('node:crypto').createHash('sha256').update(asked).digest('base64url');
  return JSON.parse(remembered(memo, key.slice(0, 16), () => JSON.stringify(execute(given, env)))) as CommandOutcome;
}
