import type { Command, Option } from './command';

export const COMMON_OPTIONS: Readonly<Record<string, Option>> = {
  json: { description: 'Print the result and the diagnostics as one JSON object' },
  help: { description: 'Show this help', short: 'h' },
};

function table(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([term]) => term.length));
  return rows.map(([term, meaning]) => `  ${term.padEnd(width)}  ${meaning}`).join('\n');
}

export function overview(commands: ReadonlyMap<string, Command>): string {
  return [
    'Usage: nx-bnd COMMAND [OPTIONS]',
    table([...commands].map(([name, command]) => [name, command.summary])),
    '`nx-bnd COMMAND --help` lists its options, and `nx-bnd --version` shows the version.',
  ].join('\n\n');
}

export function commandHelp(name: string, command: Command): string {
  const options = Object.entries({ ...command.options, ...COMMON_OPTIONS }).map(
    ([long, { short, value, description }]) =>
      [`${short ? `-${short},` : '   '} --${long}${value ? ` ${value}` : ''}`, description] as const,
  );
  return [`Usage: nx-bnd ${name} ${command.usage} [OPTIONS]`, command.summary, table(options)].join('\n\n');
}
