import { DiagnosticError, fail } from '@nx-bnd/diagnostics';
import type { MacroCall } from '../types';
import type { BuiltInCall, MacroTable } from './built-in';
import { FILE_MACROS } from './files';
import { LIST_MACROS } from './lists';
import { MACHINE_MACROS } from './machine';
import { NUMBER_MACROS } from './numbers';
import { PATH_MACROS } from './paths';
import { TEXT_MACROS } from './text';
import { TIME_MACROS } from './time';
import { VERSION_MACROS } from './versions';

/** A usage such as `subst;TEXT;REGEX[;REPLACEMENT]`, as `MacroTable` describes it. */
const nameOfUsage = (usage: string): string => usage.split(/[;[]/, 1)[0];

function checkArguments(usage: string, args: readonly string[]): void {
  const count = (text: string): number => text.split(';').length - 1;
  const hasTooMany = !usage.includes('…') && args.length > count(usage);
  if (!hasTooMany && args.length >= count(usage.split('[', 1)[0])) return;
  const fault = hasTooMany ? 'too many' : 'too few';
  fail('macro-argument', `\${${nameOfUsage(usage)}} has ${fault} arguments`, {
    help: `write \${${usage}}${hasTooMany ? ', and \\\\; for a semicolon inside an argument' : ''}`,
    phrase: `is not understood. ${fault} arguments`,
  });
}

/** A line may hold several calls, so a complaint about an argument says whose it is. */
function naming(name: string, thrown: unknown): unknown {
  if (!(thrown instanceof DiagnosticError)) return thrown;
  const { code, message } = thrown.diagnostic;
  if (code !== 'macro-argument' || message.startsWith('${')) return thrown;
  return new DiagnosticError({ ...thrown.diagnostic, message: `\${${name}}: ${message}` });
}

/** The macros of a table by their names, each checking the number of its arguments. */
export function macrosOf<Call extends MacroCall>(
  table: MacroTable<Call>,
): Map<string, (call: Call) => string | undefined> {
  return new Map(
    Object.entries(table).map(([usage, run]) => [
      nameOfUsage(usage),
      (call) => {
        checkArguments(usage, call.args);
        try {
          return run(call.args, call)?.toString();
        } catch (thrown) {
          throw naming(call.name, thrown);
        }
      },
    ]),
  );
}

export function builtInTable(): MacroTable {
  return {
    ...TEXT_MACROS,
    ...LIST_MACROS,
    ...NUMBER_MACROS,
    ...VERSION_MACROS,
    ...TIME_MACROS,
    ...PATH_MACROS,
    ...FILE_MACROS,
    ...MACHINE_MACROS,
  };
}

let builtIns: ReadonlyMap<string, (call: BuiltInCall) => string | undefined> | undefined;

export function builtInMacros(): NonNullable<typeof builtIns> {
  return (builtIns ??= macrosOf(builtInTable()));
}
