import { parseArgs } from 'node:util';
import { nearest } from '@nx-bnd/diagnostics';
import { wrongUsage, type Command, type Invocation } from './command';
import { COMMON_OPTIONS } from './help';

export type Arguments = Pick<Invocation, 'positionals' | 'flag' | 'value' | 'values'>;

export function parseArguments(name: string, command: Command, args: readonly string[]): Arguments {
  const known = Object.entries({ ...command.options, ...COMMON_OPTIONS });
  const options = Object.fromEntries(
    known.map(([long, { value, short }]) => [
      long,
      { type: value ? ('string' as const) : ('boolean' as const), multiple: true, ...(short && { short }) },
    ]),
  );
  const help = `run \`nx-bnd ${name} --help\``;
  // Instructions start with a dash, so `explain -buildpath` names no option.
  const isInstruction = (arg: string): boolean => /^-[^-]./.test(arg);
  const shielded = args.map((arg) => (isInstruction(arg) ? `\0${arg}` : arg));
  const unshield = (arg: string): string => arg.replace(/^\0/, '');
  let parsed;
  try {
    parsed = parseArgs({ args: shielded, options, allowPositionals: true });
  } catch (thrown) {
    const { message } = thrown as Error;
    const unknown = /^Unknown option '(-+([^']*))'/.exec(message);
    if (unknown === null) return wrongUsage(message, help);
    const meant = nearest(unknown[2], Object.keys(options));
    return wrongUsage(`${name} has no option ${unknown[1]}`, meant ? `did you mean --${meant}?` : help);
  }
  const given = parsed.values as Record<string, string[] | undefined>;
  const [least, most] = command.positionals;
  const count = parsed.positionals.length;
  if (!given.help && (count < least || count > most)) wrongUsage(`usage: nx-bnd ${name} ${command.usage}`, help);
  const values = (option: string): string[] => given[option]?.map(unshield) ?? [];
  return {
    positionals: parsed.positionals.map(unshield),
    flag: (option) => given[option] !== undefined,
    value: (option) => values(option).at(-1),
    values,
  };
}
