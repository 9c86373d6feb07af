import { outcomeOf, runMemo } from './commands';
import { LAST_COMMIT, lastCommitValue } from './last-commit';
import { gitHead } from './macros/git-head';
import { systemProperty } from './system-properties';
import type { Fact, Input } from './types';

/** What a cache key holds for the fact. It names no path, unless the value does. */
export function valueOfFact(fact: Fact): string {
  const { what, folder = '', command, input = '' } = fact;
  if (what === LAST_COMMIT) return `${what}=${lastCommitValue(fact)}`;
  const { env } = process;
  const memo = runMemo() ?? new Map<string, string>();
  if (command !== undefined) {
    const { status, output } = outcomeOf({ command, input, folder }, env, memo);
    return `${what}=${status} ${output}`;
  }
  if (what === '${githead}') return `${what}=${gitHead(folder)}`;
  const session = { env, memo, track: () => undefined, variable: (name: string) => env[name] };
  return `${what}=${systemProperty(what.slice(2, -1), session)}`;
}

/** Equal for two inputs that stand for the same thing. */
export function identityOf(input: Input): string {
  if (input.kind === 'fact') return [input.what, input.folder, input.command, input.input].join('\0');
  return input.kind + ('path' in input ? input.path : 'name' in input ? input.name : input.what);
}
