import type { TaskGraph, TaskGraphExecutor } from '@nx/devkit';
import { printsBatchResults } from './older-nx';
import { tallyOfWarnings } from './warnings';

/** What Nx takes for each task of a batch. */
export interface BatchResult {
  readonly task: string;
  readonly result: {
    readonly success: boolean;
    readonly status?: 'success' | 'failure' | 'skipped';
    readonly terminalOutput: string;
    readonly startTime?: number;
    readonly endTime?: number;
  };
}

/** Nx ends the process as soon as the executor returns, which would cut a long output short. */
export function print(text: string): Promise<void> {
  return new Promise((done) => process.stdout.write(text, () => done()));
}

/** Under the daemon, the plugin's step after a run has no terminal, so the batch must say what it would have. */
async function* withTally(results: AsyncIterable<BatchResult>): AsyncGenerator<BatchResult> {
  const seen: Record<string, BatchResult['result']> = {};
  for await (const { task, result } of results) {
    seen[task] = result;
    if (!printsBatchResults() && result.terminalOutput) await print(`\n> ${task}\n\n${result.terminalOutput}`);
    yield { task, result };
  }
  const tally = tallyOfWarnings(seen);
  if (tally && (await import('@nx/devkit')).isDaemonEnabled()) await print(`\n${tally}`);
}

/**
 * What a batch executor returns. Nx prints a task's header when the task is yielded, and for a batch of one also when
 * the batch starts. So that one prints its own output and yields nothing, except where Nx keeps outputs apart.
 */
export async function handedToNx(
  graph: TaskGraph,
  results: AsyncGenerator<BatchResult>,
): ReturnType<TaskGraphExecutor> {
  const { NX_TUI, GITHUB_ACTIONS, NX_SKIP_LOG_GROUPING } = process.env;
  const keepsApart = NX_TUI === 'true' || (GITHUB_ACTIONS && NX_SKIP_LOG_GROUPING !== 'true');
  if (Object.keys(graph.tasks).length > 1 || keepsApart) return withTally(results);
  const all: Record<string, BatchResult['result']> = {};
  for await (const { task, result } of results) await print((all[task] = result).terminalOutput);
  return all;
}
