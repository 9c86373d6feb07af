import { basename } from 'node:path';
import type { TaskResult } from '@nx-bnd/build';
import { counted } from '@nx-bnd/files';

const SHOWN_NAMES = 3;

/** Such as `a, b, c and 4 more`. */
export function someOf(names: readonly string[]): string {
  const more = names.length - SHOWN_NAMES;
  return more > 0 ? `${names.slice(0, SHOWN_NAMES).join(', ')} and ${more} more` : names.join(', ');
}

const DONE: Readonly<Record<string, string>> = { generate: 'generated', compile: 'compiled', bundle: 'bundled' };

/** What was redone, such as `compiled core; bundled core, app`. */
export function redone(results: readonly TaskResult[]): string[] {
  const names = (some: readonly TaskResult[]): string =>
    someOf([...new Set(some.map(({ task }) => task.project.name))]);
  const ran = results.filter(({ status }) => status === 'ok');
  const built = Object.entries(DONE).flatMap(([step, verb]) => {
    const own = ran.filter(({ task }) => task.step === step && task.project.outputs[task.step].length > 0);
    return own.length === 0 ? [] : [`${verb} ${names(own)}`];
  });
  const tested = results.filter(({ tests, status }) => tests && status !== 'upToDate');
  const count = (outcome: 'passed' | 'failed'): number => tested.reduce((sum, { tests }) => sum + tests![outcome], 0);
  const failed = results.filter(({ status }) => status === 'failed');
  return [
    ...built,
    ...(tested.length === 0 ? [] : [`${counted(count('passed'), 'test')} passed and ${count('failed')} failed`]),
    ...(failed.length === 0 ? [] : [`${names(failed)} failed`]),
  ];
}

/** What changed, what was done about it, and how long that took. */
export function summaryLine(changed: readonly string[] | undefined, done: readonly string[], millis: number): string {
  const cause = changed === undefined ? 'Watching' : someOf([...new Set(changed.map((path) => basename(path)))]);
  return `${cause}: ${done.join('; ') || 'nothing to do'} (${(millis / 1000).toFixed(2)} s)`;
}
