import type { TaskGraph } from '@nx/devkit';
import type { BatchResult } from './batch-output';

/** A result, and whether the task found nothing to do. */
export interface StepOutcome extends BatchResult {
  readonly isUpToDate?: boolean;
}

/**
 * Once a task of a batch misses the cache, Nx hands over all that come after it without looking them up. It asks again
 * for those that the batch leaves out. So the tasks that turn out to be up to date are left out, and become cache hits.
 * One that a task with work depends on is told all the same, and so are all of them if no task had work.
 */
export async function* withoutIdleTasks(
  graph: TaskGraph,
  outcomes: AsyncIterable<StepOutcome>,
): AsyncGenerator<BatchResult> {
  const held = new Map<string, BatchResult>();
  let hasTold = false;
  function* release(task: string): Generator<BatchResult> {
    for (const { id } of graph.dependencies[task]) {
      const result = held.get(id);
      if (result === undefined) continue;
      held.delete(id);
      yield* release(id);
      yield result;
    }
  }
  for await (const { task, result, isUpToDate } of outcomes) {
    // A task with nothing before it in the batch has been looked up already.
    if (isUpToDate && result.success && graph.tasks[task].cache && graph.dependencies[task].length > 0) {
      held.set(task, { task, result });
      continue;
    }
    yield* release(task);
    hasTold ||= !isUpToDate;
    yield { task, result };
  }
  if (!hasTold) yield* held.values();
}
