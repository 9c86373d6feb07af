import { fail } from '@nx-bnd/diagnostics';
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
  /** The value of a key, of wildcard keys or of a system property. */
  property(name: string): string | undefined;
}

/** A list is joined with commas. */
export type Result = string | number | boolean | readonly string[] | undefined;

export type BuiltInMacro<Call = BuiltInCall> = (args: readonly string[], call: Call) => Result;

/**
 * The key is the macro's usage, from which its name and the number of its arguments are read:
 * `[…]` marks what is optional, and `…` what may be repeated.
 */
export type MacroTable<Call = BuiltInCall> = Readonly<Record<string, BuiltInMacro<Call>>>;

export function badArgument(message: string, help: string): never {
  return fail('macro-argument', message.slice(0, 400), { help });
}
