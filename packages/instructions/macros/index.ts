import { fail } from '@nx-bnd/diagnostics';
import type { BuiltInCall, BuiltInMacro } from './built-in';
import { FILE_MACROS } from './files';
import { LIST_MACROS } from './lists';
import { MACHINE_MACROS } from './machine';
import { NUMBER_MACROS } from './numbers';
import { PATH_MACROS } from './paths';
import { TEXT_MACROS } from './text';
import { TIME_MACROS } from './time';
import { VERSION_MACROS } from './versions';

/** A usage such as `subst;TEXT;REGEX[;REPLACEMENT]`, as `MacroTable` describes it. */
export const nameOfUsage = (usage: string): string => usage.split(/[;[]/, 1)[0];

export function checkArguments(usage: string, args: readonly string[]): void {
  const count = (text: string): number => text.split(';').length - 1;
  const hasTooMany = !usage.includes('…') && args.length > count(usage);
  if (!hasTooMany && args.length >= count(usage.split('[', 1)[0])) return;
  const fault = hasTooMany ? 'too many' : 'too few';
  fail('macro-argument', `\${${nameOfUsage(usage)}} has ${fault} arguments`, {
    help: `write \${${usage}}${hasTooMany ? ', and \\\\; for a semicolon inside an argument' : ''}`,
    phrase: `is not understood. ${fault} arguments`,
  });
}

let byName: ReadonlyMap<string, readonly [usage: string, run: BuiltInMacro]> | undefined;

export function builtInMacros(): NonNullable<typeof byName> {
  const tables = [
    TEXT_MACROS,
    LIST_MACROS,
    NUMBER_MACROS,
    VERSION_MACROS,
    TIME_MACROS,
    PATH_MACROS,
    FILE_MACROS,
    MACHINE_MACROS,
  ];
  return (byName ??= new Map(
    tables.flatMap((table) => Object.entries(table)).map((entry) => [nameOfUsage(entry[0]), entry]),
  ));
}

export function callBuiltIn([usage, run]: readonly [string, BuiltInMacro], call: BuiltInCall): string | undefined {
  checkArguments(usage, call.args);
  const result = run(call.args, call);
  return result === undefined ? undefined : String(result);
}
