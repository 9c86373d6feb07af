import { fail, type Report } from '@nx-bnd/diagnostics';
import type { Round } from '@nx-bnd/watch';

export interface Option {
  readonly description: string;
  /** What the value is called in `--help`, such as `FILE`. An option without one is a flag. */
  readonly value?: string;
  readonly short?: string;
  readonly multiple?: boolean;
}

export interface Invocation {
  readonly positionals: readonly string[];
  readonly cwd: string;
  /** Standard output is then reserved for the result. */
  readonly json: boolean;
  readonly report: Report;
  /** Under `--watch`, what runs the tasks and shows their results. */
  readonly round?: Round;
  flag(name: string): boolean;
  value(name: string): string | undefined;
  values(name: string): readonly string[];
}

export interface CommandResult {
  /** Added to the `--json` object. */
  readonly fields?: Readonly<Record<string, unknown>>;
  /** Printed without `--json`. */
  readonly text?: string;
}

/** The default export of each file in `commands/`. The command fails if it reports or throws an error. */
export interface Command {
  readonly summary: string;
  /** The arguments after the command's name, such as `NEW.jar OLD.jar`. */
  readonly usage: string;
  readonly positionals: readonly [least: number, most: number];
  readonly options: Readonly<Record<string, Option>>;
  /** The fields of the `--json` object when the command stops early. */
  readonly emptyFields?: Readonly<Record<string, unknown>>;
  run(invocation: Invocation): Promise<CommandResult> | CommandResult;
}

/** Ends the command with exit status 2. */
export function wrongUsage(message: string, help = 'run `nx-bnd --help`'): never {
  return fail('usage', message, { help });
}
