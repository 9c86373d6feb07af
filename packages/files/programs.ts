import { statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** What `spawn` and its kin take. None needs `shell`, under which Node would join the arguments unquoted. */
export interface ProgramCall {
  readonly program: string;
  readonly args: readonly string[];
  /** Spread it into the options of `spawn`. */
  readonly options: { readonly windowsVerbatimArguments?: true };
}

/** Has Windows's `cmd` run a line as it is written. Node's own quoting is that of C programs, which `cmd` does not know. */
export function cmdCall(line: string): ProgramCall {
  const program = process.env.ComSpec || 'cmd.exe';
  // With /s, `cmd` strips the outer quotes and no others.
  return { program, args: ['/d', '/s', '/c', `"${line}"`], options: { windowsVerbatimArguments: true } };
}

function quotedForCmd(argument: string): string {
  if (/^[\w.:/\\-]+$/.test(argument)) return argument;
  const escaped = argument.replace(/(\\*)("|$)/g, '$1$1$2$2');
  // Quotes do not stop `%NAME%`. An empty slice of a variable after each `%` does.
  return `"${escaped.replaceAll('%', '%%cd:~,%')}"`;
}

/** Starts a program with exactly these arguments. Windows starts a `.cmd` or `.bat` file only through `cmd`. */
export function programCall(program: string, args: readonly string[]): ProgramCall {
  if (process.platform !== 'win32' || !/\.(cmd|bat)$/i.test(program)) return { program, args, options: {} };
  return cmdCall([program, ...args].map(quotedForCmd).join(' '));
}

/** The files of this name on PATH, in its order. On Windows they end in `.exe`, `.cmd` or `.bat`. */
export function* programsOnPath(name: string, env: NodeJS.ProcessEnv): Generator<string, undefined> {
  const names = process.platform === 'win32' ? ['exe', 'cmd', 'bat'].map((it) => `${name}.${it}`) : [name];
  for (const folder of (env.PATH ?? env.Path ?? '').split(delimiter).filter(Boolean))
    yield* names.map((it) => join(folder.replace(/^"(.*)"$/, '$1'), it)).filter(isReachableFile);
}

/** PATH often lists folders that the user may not enter. */
function isReachableFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}
