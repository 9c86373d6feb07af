import { createHash, randomUUID } from 'node:crypto';
import { runMemo, valueOfFact, type Input } from '@nx-bnd/instructions';
import { isRecorded, sweeperOf } from '@nx-bnd/outputs';
import type { Workspace } from '@nx-bnd/project';
import { installAfterRun, type TaskStatuses } from './install-built';
import { tallyOfWarnings, type TaskOutputs } from './warnings';

/** Takes what programs printed for the cache keys to the tasks, so that none runs twice. It is in no key itself. */
export const RUN_MEMO_VARIABLE = 'NX_BND_RUN_MEMO';

/** Windows allows no more in one variable. A command that does not fit runs again in its task. */
const LONGEST_VALUE = 32_000;

/** What a step's facts and the clock add to its key. Empty if it has none. */
export function factsDigest(inputs: readonly Input[], wantsFreshTimestamp: boolean): string {
  if (wantsFreshTimestamp && inputs.some(({ kind }) => kind === 'clock')) return randomUUID();
  const values = inputs.flatMap((input) => (input.kind === 'fact' ? [valueOfFact(input)] : []));
  return values.length === 0 ? '' : createHash('sha256').update(JSON.stringify(values)).digest('hex');
}

export function packRunMemo(): string {
  let room = LONGEST_VALUE;
  const entries = [...(runMemo() ?? [])].sort(([, left], [, right]) => left.length - right.length);
  const fitting = entries.filter((entry) => (room -= JSON.stringify(entry).length + 1) > 0);
  return fitting.length === 0 ? '' : JSON.stringify(fitting);
}

export function unpackRunMemo(): [string, string][] {
  return JSON.parse(process.env[RUN_MEMO_VARIABLE] || '[]') as [string, string][];
}

let sweepers: (() => void)[] = [];

/** Notes the outputs whose names change, as a JAR's does with a time stamp in `-outputmask`. */
export function noteRenamedOutputs({ projects }: Workspace): void {
  const outputs = projects.flatMap((project) => Object.values(project.outputs).flat());
  sweepers = outputs
    .filter(isRecorded)
    .filter(({ isPattern }) => isPattern)
    .map(sweeperOf);
}

/** Nx puts a cached file beside its namesake of another time, which is then removed here. `-buildrepo` is followed, and warnings are counted. */
export async function postTasksExecution(
  _options?: unknown,
  run?: { readonly taskResults?: TaskOutputs & TaskStatuses },
): Promise<void> {
  for (const sweep of sweepers.splice(0)) sweep();
  const warnings = await installAfterRun(run?.taskResults ?? {});
  if (warnings) await new Promise((done) => process.stderr.write(warnings, done));
  const tally = tallyOfWarnings(run?.taskResults ?? {});
  if (tally) await new Promise((done) => process.stderr.write(`${tally}\n`, done));
}
