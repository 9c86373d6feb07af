import { fail } from '@nx-bnd/diagnostics';
import { splitList } from '@nx-bnd/osgi';
import type { Environment, MacroCall, Track } from '../types';

/** The outside world as one evaluation sees it. */
export interface Session {
  readonly env: Environment;
  readonly track: Track;
  /** Reads and tracks an environment variable. */
  variable(name: string): string | undefined;
  /** Holds what must not change between two readings of a value, such as the time. */
  readonly memo: Map<string, string>;
}

export interface BuiltInCall extends MacroCall {
  readonly session: Session;
  /** Calls another macro, built in or the user's. */
  invoke(name: string, args: readonly string[]): string;
}

export type Result = string | number | boolean | readonly string[] | undefined;

/**
 * The key is the macro's usage, from which its name and the number of its arguments are read:
 * `[…]` marks what is optional, and `…` what may be repeated.
 */
export type MacroTable = Readonly<Record<string, (args: readonly string[], call: BuiltInCall) => Result>>;

export function badArgument(message: string, help?: string): never {
  return fail('macro-argument', message, { help });
}

/** The items of all of `lists`. */
export function items(lists: readonly string[]): string[] {
  return lists.flatMap((list) => splitList(list));
}
