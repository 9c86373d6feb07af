import { fail, warning } from '@nx-bnd/diagnostics';
import { commandWords, outcomeOf } from '../commands';
import type { Fact, MacroCall } from '../types';
import { savedSetting } from './bnd-settings';
import { type BuiltInMacro, type MacroTable } from './built-in';
import { gitHead } from './git-head';
import { nativeCapability } from './native-capability';

/** The input that a call of `${system}` stands for. */
export function commandFact({ args: [command = '', input = ''], settings }: MacroCall): Fact {
  return { kind: 'fact', what: '${system}', command, input, folder: settings.base };
}

function system(mayFail: boolean): BuiltInMacro {
  return ([command, input = ''], call) => {
    const { settings, session, report, place } = call;
    const [program = ''] = commandWords(command);
    if (program === '' || command.includes('\0'))
      fail('system-command', 'the command is empty or holds a NUL', { help: 'write ${system;PROGRAM ARGUMENTS}' });
    session.track(commandFact(call));
    const asked = { command, input, folder: settings.base };
    const { status, output, cause, errors } = outcomeOf(asked, session.env, session.memo);
    if (status === 0) return output;
    const particulars = {
      ...place,
      details: errors,
      phrase: `System command ${command} failed with exit code ${status}`,
    };
    if (!mayFail)
      fail('system-command', `${program} ${cause}`, {
        ...particulars,
        help: 'mend the command, or use ${system_allow_fail}',
      });
    if (status !== null) report(warning('system-command', `${program} ${cause}`, particulars));
    return '';
  };
}

/** Macros that ask about the machine that builds. */
export const MACHINE_MACROS: MacroTable = {
  'env;NAME[;DEFAULT]': ([name, fallback = ''], { session }) => session.variable(name) ?? fallback,
  'global;KEY[;DEFAULT]': ([key, fallback], call) => savedSetting(key, call) ?? fallback,
  'user;KEY[;DEFAULT]': ([key, fallback], call) => savedSetting(key, call) ?? fallback,
  'system;COMMAND[;INPUT]': system(false),
  'system_allow_fail;COMMAND[;INPUT]': system(true),
  githead: (_args, { session, settings }) => {
    session.track({ kind: 'fact', what: '${githead}', folder: settings.base });
    return gitHead(settings.base).toUpperCase();
  },
  'native_capability[;NAME=VALUE…]': nativeCapability,
};
