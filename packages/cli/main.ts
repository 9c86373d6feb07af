/* eslint-disable @typescript-eslint/no-require-imports -- only the command that is asked for is loaded */
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { collect, hasErrors, nearest, printable, printDiagnostics, toJson, type Report } from '@nx-bnd/diagnostics';
import { parseArguments } from './arguments';
import { wrongUsage, type Command, type CommandResult } from './command';
import { commandHelp, overview } from './help';

const names = readdirSync(join(__dirname, 'commands'))
  .filter((file) => file.endsWith('.js'))
  .map((file) => basename(file, '.js'));

function load(name: string): Command {
  const file = `./commands/${name}.js`;
  return (require(file) as { default: Command }).default;
}

async function dispatch([name, ...args]: readonly string[], json: boolean, report: Report, sprint: () => void): Promise<CommandResult> {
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
  return command.run({ ...parsed, cwd: process.cwd(), json, report, sprint });
}

export async function main(args: readonly string[], sprint: () => void): Promise<void> {
  const json = args.includes('--json');
  const { value, diagnostics } = await collect((report) => dispatch(args, json, report, sprint));
  const ok = !hasErrors(diagnostics);
  const cwd = process.cwd();
  process.exitCode = ok ? 0 : diagnostics.some(({ code }) => code === 'usage') ? 2 : 1;
  if (json) {
    const fields = value?.fields ?? (names.includes(args[0]) ? load(args[0]).emptyFields : undefined);
    print(JSON.stringify({ ok, diagnostics: diagnostics.map((it) => toJson(it, cwd)), ...fields }, null, 2));
  } else {
    printDiagnostics(diagnostics, cwd);
    if (value?.text) print(printable(value.text));
  }
}

function print(text: string): void {
  // A reader such as `head` may close the pipe early.
  process.stdout.on('error', () => undefined).write(`${text}\n`);
}
