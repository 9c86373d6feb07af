import type { TaskGraph } from '@nx/devkit';
import type { Aspect } from '@nx-bnd/build';
import type { BatchResult } from './batch-output';
import type { SeenOutputs } from './targets/seen-outputs';

/** A result, and what decides whether Nx must be told of it. */
export interface StepOutcome extends BatchResult {
  /** It found nothing to do. */
  readonly isUpToDate?: boolean;
  /** What its key takes from the outputs of the tasks before it. */
  readonly sees?: SeenOutputs;
  /** What it has changed of its own outputs. */
  readonly changed?: readonly Aspect[];
}

/** Nx has hashed the tasks of a batch with the outputs that lay on disk before it. This tells whose key has changed since. */
class Keys {
  private readonly changed = new Map<string, readonly Aspect[]>();
  private readonly behindChange = new Set<string>();

  constructor(private readonly graph: TaskGraph) {}

  /** To be told the outcomes in the order of the graph. */
  haveMoved({ task, sees, changed = [] }: StepOutcome): boolean {
    const needed = this.graph.dependencies[task].map(({ id }) => id);
    const before = needed.flatMap((id) => this.changed.get(id) ?? []);
    this.changed.set(task, changed);
    if (before.length > 0 || needed.some((id) => this.behindChange.has(id))) this.behindChange.add(task);
    return sees?.isTransitive === false ? before.some((it) => sees.aspects.includes(it)) : this.behindChange.has(task);
  }
}

/**
 * Once a task of a batch misses the cache, Nx hands over all that come after it without looking them up. It looks up
 * those that the batch leaves out, by the keys that they had before. So a task that is up to date, and whose key is
 * still the same, is left out and becomes a cache hit. One that a task with work depends on is told all the same, and
 * so are all of them if no other is.
 */
export async function* withoutIdleTasks(
  graph: TaskGraph,
  outcomes: AsyncIterable<StepOutcome>,
): AsyncGenerator<BatchResult> {
  const keys = new Keys(graph);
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
  for await (const outcome of outcomes) {
    const { task, result, isUpToDate } = outcome;
    const isIdle = !keys.haveMoved(outcome) && isUpToDate && result.success;
    // A task with nothing before it in the batch has been looked up already.
    if (isIdle && graph.tasks[task].cache && graph.dependencies[task].length > 0) {
      held.set(task, { task, result });
      continue;
    }
    yield* release(task);
    hasTold ||= !isUpToDate;
    yield { task, result };
  }
  if (!hasTold) yield* held.values();
}
