import { DiagnosticError, type Place } from '@nx-bnd/diagnostics';
import { isFolder } from '@nx-bnd/files';
import {
  commandFact,
  evaluate,
  resolvePath,
  type Macro,
  type Input,
  type Instructions,
  type Scope,
  type Settings,
} from '@nx-bnd/instructions';
import { resourceInputs } from '@nx-bnd/resources';
import { sampleClock } from './late-values';
import { projectScope, symbolicNameScope, type Answer, type Lookup } from './macros';

/** What reading some instructions came across. */
export interface Findings {
  readonly inputs: Input[];
  readonly lookups: Lookup[];
}

/** Instructions for other steps and tools. What they read, such as a password, is no input of a bundle. */
const NOT_FOR_BUNDLES =
  /^-(run|test|tester|resolve|plugin|connection|baseline|diff|release|sign\b|maven-release|buildrepo|deploy|export\b|distro|augment|standalone|workingset|buildpath|dependson|nojunit)/;

/** What stands in for the values that only the build knows. */
interface Guess {
  readonly output?: string;
  readonly answer?: string;
  readonly clock?: Scope;
}

interface Trial extends Findings {
  /** What `read` returned. */
  result?: unknown;
  /** Where the first program is called. */
  program?: Place;
}

const isCommand = (input: Input): boolean => input.kind === 'fact' && input.command !== undefined;

const withMaps = (_: string, value: unknown): unknown => (value instanceof Map ? [...value] : value);

/** Reads instructions without running a program or asking a repository. Errors are the build's to report. */
export class DryRun {
  private trial: Trial = { inputs: [], lookups: [] };
  private guess: Guess = {};
  private readonly scope: Scope;

  constructor(answer: Answer) {
    const { macros } = projectScope((lookup, call) => {
      this.trial.lookups.push(lookup);
      return this.guess.answer ?? answer(lookup, call);
    });
    const system: Macro = (call) => {
      this.trial.program ??= call.place;
      call.settings.track(commandFact(call));
      return this.guess.output ?? '';
    };
    this.scope = { macros: { ...macros, system, system_allow_fail: system } };
  }

  /** A program's output is an input, unless it decides what else is read: then the other inputs are not known. */
  of(instructions: Instructions, read: (settings: Settings) => unknown): Findings {
    const attempt = (guess: Guess): Trial => this.attempt(instructions, read, guess);
    const found = attempt({});
    if (!found.inputs.some(isCommand)) return found;
    const commands = ({ inputs }: Trial): string => JSON.stringify(inputs.filter(isCommand));
    const all = (trial: Trial): string => JSON.stringify(trial, withMaps);
    const isKnown =
      !found.inputs.some((it) => it.kind === 'fact' && it.command?.includes('${')) &&
      all(attempt({ output: '1' })) === all(found) &&
      commands(attempt({ answer: '1', clock: sampleClock(0) })) === commands(found);
    if (isKnown) return found;
    // A caller may keep what `read` saw last.
    const { inputs, lookups, program } = attempt({});
    const what = 'a ${system} whose command or use is known only in the build';
    return { lookups, inputs: [...inputs.filter((it) => !isCommand(it)), { kind: 'untracked', what, place: program }] };
  }

  lookupsOf(instructions: Instructions, read: (settings: Settings) => unknown): Lookup[] {
    return this.attempt(instructions, read, {}).lookups;
  }

  private attempt(instructions: Instructions, read: (settings: Settings) => unknown, guess: Guess): Trial {
    const trial: Trial = (this.trial = { inputs: [], lookups: [] });
    const track = (input: Input): void => void trial.inputs.push(input);
    this.guess = guess;
    const scope = { ...this.scope, ...guess.clock };
    leniently(() => (trial.result = read(evaluate(instructions, { scope, track }, () => undefined))));
    return trial;
  }
}

export function leniently(work: () => unknown): void {
  try {
    work();
  } catch (thrown) {
    const isFileFault = (thrown as NodeJS.ErrnoException).syscall !== undefined;
    if (!(thrown instanceof DiagnosticError) && !isFileFault) throw thrown;
  }
}

export function readKeys(settings: Settings, isRead: (key: string) => boolean): void {
  for (const key of settings.keys()) if (isRead(key.replace(/^\[[^\]]*\]/, ''))) leniently(() => settings.get(key));
}

/** Reads what the bundler will read. */
export function readForBundle(given: Settings, symbolicName: string): void {
  const settings = given.with(symbolicNameScope(given.instructions, symbolicName));
  readKeys(settings, (key) => /^[A-Z-]/.test(key) && !NOT_FOR_BUNDLES.test(key));
  leniently(() => resourceInputs(settings));
  for (const key of ['-classpath', '-sourcepath', '-manifest'])
    leniently(() => {
      for (const { name } of settings.merged(key)) settings.track(pathInput(resolvePath(settings.base, name)));
    });
}

export function pathInput(path: string): Input {
  return { kind: isFolder(path) ? 'folder' : 'file', path };
}
