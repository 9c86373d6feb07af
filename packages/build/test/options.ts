import { fail, type Place } from '@nx-bnd/diagnostics';
import { resolvePath, type Settings } from '@nx-bnd/instructions';
import { splitList } from '@nx-bnd/osgi';
import { pathInput, readKeys } from '@nx-bnd/project';

/** How tests of both kinds are run. Each wins over the project's key of that name. */
export interface TestOptions {
  readonly coverage?: boolean;
  /** Each JVM waits for a debugger, one after another. */
  readonly debug?: boolean;
  readonly debugPort?: number | string;
  /** Over how many JVMs a project's plain tests are split. */
  readonly forks?: number | string;
  /** For each JVM, such as `90s`. */
  readonly timeout?: number | string;
  /** Even if they have passed, and nothing has changed since. */
  readonly rerun?: boolean;
}

const UNITS: readonly (readonly [RegExp, number])[] = [
  [/^(ms|milliseconds?)$/, 1],
  [/^(s|sec|seconds?)$/, 1000],
  [/^(m|min|minutes?)$/, 60_000],
  [/^(h|hours?)$/, 3600_000],
  [/^(d|days?)$/, 86_400_000],
];
const LONGEST_MS = 365 * 86_400_000;

/** A value, with what to call it and where it is written. */
interface Given extends Place {
  readonly text: string;
  readonly name: string;
}

function given(option: number | string | undefined, flag: string, settings?: Settings, key = ''): Given | undefined {
  if (option !== undefined) return { text: String(option).trim(), name: flag };
  const text = settings?.get(key)?.trim();
  const { file, line } = settings?.definition(key) ?? {};
  return text ? { text, name: key, file, line } : undefined;
}

function refuse({ text, name, file, line }: Given, what: string, help: string): never {
  return fail('test-option', `${name} is "${text}", which is not ${what}`, { file, line, help });
}

function millisOf(value: Given, defaultUnit: string): number {
  const [, number, unit] = /^(\d+(?:\.\d+)?)\s*([a-z]*)$/.exec(value.text.toLowerCase()) ?? [];
  const factor = UNITS.find(([names]) => names.test(unit || defaultUnit))?.[1];
  if (number === undefined || factor === undefined) refuse(value, 'a time', 'write it like 90s, 10m or 1h');
  return Math.min(Number(number) * factor, LONGEST_MS);
}

/** In milliseconds, or 0 for none. `run` holds the `-runtimeout` of a framework, whose bare number is bnd's milliseconds. */
export function timeoutOf(options: TestOptions, project: Settings, run?: Settings): number {
  const ofRun = options.timeout === undefined && given(undefined, '', run, '-runtimeout');
  const value = ofRun || given(options.timeout, '--timeout', project, 'test.timeout');
  const millis = value ? millisOf(value, ofRun ? 'ms' : 's') : 0;
  return options.debug ? 0 : millis;
}

function wholeNumber(value: Given, most: number): number {
  const number = /^\d+$/.test(value.text) ? Number(value.text) : 0;
  return number >= 1 && number <= most ? number : refuse(value, `a number from 1 to ${most}`, 'write one that is');
}

export function forksOf(options: TestOptions, settings: Settings): number {
  const value = given(options.forks, '--forks', settings, 'test.forks');
  const forks = value ? wholeNumber(value, 64) : 1;
  return options.debug ? 1 : forks;
}

export function debugPortOf({ debugPort = 5005 }: TestOptions): number {
  return wholeNumber(given(debugPort, '--debug-port')!, 65535);
}

/** Reads the keys that both kinds of test obey, and notes the files of `test.inputs`. */
export function readTestKeys(settings: Settings): void {
  readKeys(settings, (key) =>
    /^(test\.(jvm\.options|timeout|forks|bndruns)|jacoco\.version|-nojunit(osgi)?)$/.test(key),
  );
  for (const path of splitList(settings.get('test.inputs')))
    settings.track(pathInput(resolvePath(settings.base, path)));
}

const JVM_VARIABLES = /^(LANG|LC_\w+|TZ|JAVA_TOOL_OPTIONS|JDK_JAVA_OPTIONS|_JAVA_OPTIONS)$/;

/** What besides its files decides a run, for the up-to-date check. */
export function optionsKey(
  tests: readonly string[] = [],
  { coverage = false, forks, timeout }: TestOptions = {},
): string {
  const variables = Object.entries(process.env).filter(([name]) => JVM_VARIABLES.test(name));
  return JSON.stringify([tests, coverage, forks, timeout, variables.sort()]);
}
