import { fail } from '@nx-bnd/diagnostics';
import type { BuiltInCall, MacroTable } from './built-in';
import { VERSION_MACROS } from './versions';

export interface BuiltIn {
  readonly usage: string;
  readonly least: number;
  readonly most: number;
  readonly run: MacroTable[string];
}

let byName: Map<string, BuiltIn> | undefined;

function table(): Map<string, BuiltIn> {
  return (byName ??= new Map(
    Object.entries({ ...VERSION_MACROS }).map(([usage, run]) => {
      const count = (text: string): number => text.split(';').length - 1;
      const most = usage.includes('…') ? Infinity : count(usage);
      return [usage.split(/[;[]/)[0], { usage, run, least: count(usage.split('[')[0]), most }];
    }),
  ));
}

export function builtInMacro(name: string): BuiltIn | undefined {
  return table().get(name);
}

export function builtInNames(): Iterable<string> {
  return table().keys();
}

export function callBuiltIn({ usage, least, most, run }: BuiltIn, call: BuiltInCall): string | undefined {
  const { name, args } = call;
  if (args.length < least || args.length > most) {
    const fault = args.length < least ? 'too few' : 'too many';
    fail('macro-argument', `\${${name}} has ${fault} arguments`, {
      help: `write \${${usage}}${args.length > most ? ', and \\\\; for a semicolon inside an argument' : ''}`,
      phrase: `is not understood. ${fault} arguments`,
    });
  }
  const result = run(args, call);
  return result === undefined ? undefined : String(result);
}
