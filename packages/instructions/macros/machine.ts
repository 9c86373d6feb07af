import { fail, warning } from '@nx-bnd/diagnostics';
import { cmdCall, remembered } from '@nx-bnd/files';
import { LIMITS } from '../limits';
import { type BuiltInCall, type BuiltInMacro, type MacroTable } from './built-in';
import { gitHead } from './git-head';
import { nativeCapability } from './native-capability';
import { splitQuoted } from './split';

const COMMAND_MINUTES = 5;

/** As in bnd, no shell reads the command, except on Windows: it is split at blanks, and its quotes stay. */
function run(
  command: string,
  input: string,
  mayFail: boolean,
  { settings, session, report, place }: BuiltInCall,
): string {
  const [program = '', ...args] = splitQuoted(command, ' \t');
  const call = process.platform === 'win32' ? cmdCall(command) : { program, args, options: {} };
  if (program === '' || command.includes('\0'))
    fail('system-command', 'the command is empty or holds a NUL', { help: 'write ${system;PROGRAM ARGUMENTS}' });
  const { status, signal, error, stdout, stderr } = process
    .getBuiltinModule('node:child_process')
    .spawnSync(call.program, call.args, {
      ...call.options,
      cwd: settings.base,
      env: session.env,
      input,
      encoding: 'utf8',
      maxBuffer: LIMITS.valueLength,
      timeout: COMMAND_MINUTES * 60_000,
    });
  if (status === 0) return stdout.trim();
  const cause =
    error && status === null
      ? `could not run (${(error as NodeJS.ErrnoException).code})`
      : `ended with ${signal ?? `status ${status}`}`;
  const particulars = {
    ...place,
    details: stderr?.trim().split('\n').filter(Boolean).slice(0, 20),
    phrase: `System command ${command} failed with exit code ${status}`,
  };
  if (!mayFail)
    fail('system-command', `${program} ${cause}`, {
      ...particulars,
      help: 'mend the command, or use ${system_allow_fail}',
    });
  if (status !== null) report(warning('system-command', `${program} ${cause}`, particulars));
  return '';
}

function system(mayFail: boolean): BuiltInMacro {
  return ([command, input = ''], call) => {
    // The arguments are left out: they may hold a secret, and Nx keeps this text.
    call.session.track({ kind: 'untracked', what: `\${${call.name}}` });
    return remembered(call.session.memo, JSON.stringify([mayFail, command, input]), () =>
      run(command, input, mayFail, call),
    );
  };
}

/** Macros that ask about the machine that builds. */
export const MACHINE_MACROS: MacroTable = {
  'env;NAME[;DEFAULT]': ([name, fallback = ''], { session }) => session.variable(name) ?? fallback,
  'system;COMMAND[;INPUT]': system(false),
  'system_allow_fail;COMMAND[;INPUT]': system(true),
  githead: (_args, { session, settings }) => {
    session.track({ kind: 'untracked', what: '${githead}' });
    return gitHead(settings.base).toUpperCase();
  },
  'native_capability[;NAME=VALUE…]': nativeCapability,
};
