import { fail, type Place } from '@nx-bnd/diagnostics';
import { isTrue, mergedKeys, resolvePath, type PlacedClause, type Settings } from '@nx-bnd/instructions';
import { leniently } from './dry-run';

/** One command of `generate=`: a main class or an external plugin, its arguments, and where its streams go. */
export interface JavaCall {
  readonly name: string;
  readonly args: readonly string[];
  readonly mayFail: boolean;
  readonly stdin?: string;
  readonly stdout?: string;
  readonly stderr?: string;
}

/** A clause of `-generate` or of `-prepare`. */
export interface Generator {
  readonly key: '-generate' | '-prepare';
  /** The files that it reads, as patterns from the project's folder. */
  readonly sources: readonly string[];
  /** A folder, or for `-prepare` a file. */
  readonly output: string;
  /** The output holds nothing but its work. */
  readonly clears: boolean;
  /** A program and its arguments, or for `-prepare` a line for the shell. */
  readonly command?: string;
  readonly calls: readonly JavaCall[];
  readonly params: ReadonlyMap<string, string>;
  readonly place?: Place;
}

const WORD = /(?:"[^"]*"|'[^']*'|[^\s;"'])+|[;\n]/g;
const REDIRECTION = /^(<|1?>|2>)(.*)$/s;
const STREAMS = { '<': 'stdin', '>': 'stdout', '1>': 'stdout', '2>': 'stderr' } as const;

/** Semicolons part the commands. Quotes keep blanks, and `<in`, `>out` and `2>err` start at the project's folder. */
function javaCalls(text: string, base: string): JavaCall[] {
  const commands: string[][] = [[]];
  for (const word of text.match(WORD) ?? [])
    if (/^[;\n]$/.test(word)) commands.push([]);
    else commands.at(-1)!.push(word);
  const unquoted = (word = ''): string => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2');
  return commands
    .filter((words) => words.length > 0)
    .map(([name, ...words]) => {
      const args: string[] = [];
      const streams: Partial<Record<(typeof STREAMS)[keyof typeof STREAMS], string>> = {};
      for (let word; (word = words.shift()) !== undefined;) {
        const [, operator, file] = REDIRECTION.exec(word) ?? [];
        if (operator === undefined) args.push(unquoted(word));
        else streams[STREAMS[operator as keyof typeof STREAMS]] = resolvePath(base, unquoted(file || words.shift()));
      }
      return { name: name.replace(/^-/, ''), mayFail: name.startsWith('-'), args, ...streams };
    });
}

function generation({ name, params, place }: PlacedClause, base: string): Generator {
  const help = 'write SOURCES; output=FOLDER/; and then system="COMMAND" or generate="PLUGIN ARGUMENTS"';
  const output = params.get('output')?.trim();
  if (!output) fail('generate-syntax', `${name} in -generate has no output`, { ...place, help });
  if (!params.has('system') && !params.has('generate'))
    fail('generate-syntax', `${name} in -generate has nothing to run`, { ...place, help });
  return {
    key: '-generate',
    sources: name.split(/,(?![^{]*\})/).map((it) => it.trim()),
    output: resolvePath(base, output),
    clears: isTrue(params.get('clear') ?? 'true'),
    command: params.get('system')?.trim(),
    calls: javaCalls(params.get('generate') ?? '', base),
    params,
    place,
  };
}

function preparation({ name, params, place }: PlacedClause, base: string): Generator {
  const [output, sources = ''] = name.split('<=').map((it) => it.trim());
  const command = params.get('command:');
  if (!command || !output)
    fail('generate-syntax', `${name} in -prepare has no ${output ? 'command' : 'output'}`, {
      ...place,
      help: 'write FILE <= SOURCES; command:="COMMAND"',
    });
  return {
    key: '-prepare',
    sources: sources.split(/[\s,]+/).filter(Boolean),
    output: resolvePath(base, output),
    clears: true,
    command,
    calls: [],
    params,
    place,
  };
}

export function readGenerators(settings: Settings): Generator[] {
  return [
    ...settings.merged('-generate').map((clause) => generation(clause, settings.base)),
    ...settings.merged('-prepare').map((clause) => preparation(clause, settings.base)),
  ];
}

const planned = new WeakMap<Settings, readonly Generator[] | undefined>();

/** Those of a project's `settings`. Undefined if there is nothing to generate, and empty if the clauses have a fault. */
export function plannedGenerators(settings: Settings): readonly Generator[] | undefined {
  if (!planned.has(settings)) {
    planned.set(settings, []);
    leniently(() => {
      const isAsked = mergedKeys(settings, '-generate').length + mergedKeys(settings, '-prepare').length > 0;
      const generators = isAsked ? readGenerators(settings) : [];
      planned.set(settings, generators.length > 0 ? generators : undefined);
    });
  }
  return planned.get(settings);
}
