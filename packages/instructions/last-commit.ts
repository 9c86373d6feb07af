import { readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';
import { remembered, statOf, writeAtomically } from '@nx-bnd/files';
import { runMemo } from './commands';
import { gitHead } from './macros/git-head';
import { portablePath } from './paths';
import type { Fact } from './types';

export const LAST_COMMIT = 'the last commit';

export interface LastCommit {
  /** In seconds since 1970. */
  readonly time: number;
  /** A shallow clone ends there, so the commit may not have touched the folder at all. */
  readonly isCutOff: boolean;
}

interface Note extends LastCommit {
  readonly head: string;
  readonly ignored: string;
}

/** The last commit that touched a file in `folder`, but for the `ignored` ones. `notes` is a file that saves time. */
export function lastCommitFact(folder: string, ignored: readonly string[], notes: string): Fact {
  return { kind: 'fact', what: LAST_COMMIT, folder, input: ignored.join('\n'), notes };
}

function git(folder: string, args: readonly string[]): string | undefined {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- a build with nothing to do starts no program
  const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
  const options = { cwd: folder, encoding: 'utf8', maxBuffer: 1 << 28, windowsHide: true } as const;
  const { status, stdout } = spawnSync(
    'git',
    ['-c', 'log.showSignature=false', '-c', 'log.follow=false', ...args],
    options,
  );
  return status === 0 ? stdout : undefined;
}

function checkoutAround(folder: string): string {
  return statOf(join(folder, '.git')) || dirname(folder) === folder ? folder : checkoutAround(dirname(folder));
}

/** One call tells all the projects of a checkout whether the commits since their notes concern them. */
function isUntouched(folder: string, from: string, to: string, memo: Map<string, string>): boolean {
  const root = checkoutAround(folder);
  const args = ['log', '--format=', '--name-only', '--no-renames', '-m', '-z', `${from}...${to}`, '--'];
  const paths = remembered(memo, `\0touched ${root} ${from} ${to}`, () => git(root, args) ?? '?');
  return root !== folder && paths !== '?' && !paths.includes(`${portablePath(relative(root, folder))}/`);
}

function readNote(file: string | undefined): Note | undefined {
  try {
    const note = JSON.parse(readFileSync(file ?? '', 'utf8')) as Note;
    return /^[\da-f]+$/.test(note.head) && Number.isInteger(note.time) && !note.isCutOff ? note : undefined;
  } catch {
    return undefined;
  }
}

/** As in `.gitignore`, a pattern without a slash inside it counts at any depth. */
function exclusions(pattern: string): string[] {
  const path = pattern.replace(/\/$/, '');
  const glob = path.includes('/') ? path.replace(/^\//, '') : `**/${path}`;
  return [`:(exclude,glob)${glob}`, `:(exclude,glob)${glob}/**`];
}

function ask(folder: string, ignored: string): LastCommit | undefined {
  const paths = ['.', ...ignored.split('\n').filter(Boolean).flatMap(exclusions)];
  const answer =
    git(folder, ['log', '-1', '--format=%ct %D', '--', ...paths]) ??
    fail('qualifier-unknown', `git cannot tell the last commit of ${folder}, which is the qualifier of its version`, {
      help: 'make `git log` work there, or set `qualifier` in build.properties',
    });
  return answer ? { time: Number.parseInt(answer, 10), isCutOff: /\bgrafted\b/.test(answer) } : undefined;
}

const touchedInRun = new WeakMap<object, Map<string, string>>();

/** Undefined outside a checkout, and for a folder that no commit has touched. */
export function lastCommit({ folder = '', input: ignored = '', notes }: Fact): LastCommit | undefined {
  const head = gitHead(folder);
  if (head === '') return undefined;
  const note = readNote(notes);
  if (note?.ignored === ignored && note.head === head) return note;
  // The run's own memo goes to other processes, and these lists are too long for that.
  const run = runMemo() ?? {};
  if (!touchedInRun.has(run)) touchedInRun.set(run, new Map());
  const holds = note?.ignored === ignored && isUntouched(folder, note.head, head, touchedInRun.get(run)!);
  const found = holds ? note : ask(folder, ignored);
  if (found && notes) writeAtomically(notes, JSON.stringify({ ...found, head, ignored }));
  return found;
}

/** For a cache key. The step itself reports what keeps git from answering. */
export function lastCommitValue(fact: Fact): string {
  try {
    const { time, isCutOff } = lastCommit(fact) ?? {};
    return `${time} ${isCutOff}`;
  } catch {
    return 'unknown';
  }
}
