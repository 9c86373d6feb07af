/* eslint-disable @typescript-eslint/no-require-imports -- only the command that is asked for is loaded */
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { collect, hasErrors, nearest, printable, printDiagnostics, toJson, type Report } from '@nx-bnd/diagnostics';
import { parseArguments } from './arguments';
import { wrongUsage, type Command, type CommandResult } from './command';
import { commandHelp, overview } from './help';
import { print } from './output';

const names = readdirSync(join(__dirname, 'commands'))
  .filter((file) => file.endsWith('.js'))
  .map((file) => basename(file, '.js'));

function load(name: string): Command {
  const file = `./commands/${name}.js`;
  return (require(file) as { default: Command }).default;
}

async function dispatch([name, ...args]: readonly string[], json: boolean, report: Report): Promise<CommandResult> {
  if (name === undefined) wrongUsage('name a command', `the commands are ${names.join(', ')}; run \`nx-bnd --help\``);
  if (['--help', '-h', 'help'].includes(name)) return { text: overview(new Map(names.map((it) => [it, load(it)]))) };
  if (name === '--version')
    return { text: (require(join(__dirname, '../package.json')) as { version: string }).version };
  if (!names.includes(name)) {
    const meant = nearest(name, names);
    wrongUsage(`there is no command "${name}"`, meant && `did you mean ${meant}?`);
  }
  const command = load(name);
  const parsed = parseArguments(name, command, args);
  if (parsed.flag('help')) return { text: commandHelp(name, command) };
  return command.run({ ...parsed, cwd: process.cwd(), json, report });
}

export async function main(args: readonly string[]): Promise<void> {
  const json = args.includes('--json');
  const { value, diagnostics } = await collect((report) => dispatch(args, json, report));
  const ok = !hasErrors(diagnostics);
  const cwd = process.cwd();
  process.exitCode = ok ? 0 : diagnostics.some(({ code }) => code === 'usage') ? 2 : 1;
  if (json) {
    const fields = value?.fields ?? (names.includes(args[0]) ? load(args[0]).emptyFields : undefined);
    const result = { ok, diagnostics: diagnostics.map((it) => toJson(it, cwd)), ...fields };
    await print(`${JSON.stringify(result, null, 2)}\n`);
  } else {
    printDiagnostics(diagnostics, cwd);
    if (value?.text) await print(`${printable(value.text)}\n`);
  }
}
