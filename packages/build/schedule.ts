import { availableParallelism } from 'node:os';
import { hasErrors } from '@nx-bnd/diagnostics';
import { remembered } from '@nx-bnd/files';
import type { LocalCompiler } from '@nx-bnd/jvm';
import type { Project, Step } from '@nx-bnd/project';
import { Batch } from './batch';
import type { BuildContext } from './context';
import { runTask } from './run-task';
import { byStep, dependenciesUpTo, STEP_NAMES, STEPS, stepsIn } from './steps/table';
import type { Task, TaskResult } from './task';

const keyOf = ({ project, step }: Task): string => `${step} ${project.folder}`;

function prerequisites({ project, step }: Task): Task[] {
  // Such a project fails at once, which also ends every cycle.
  if (hasErrors(project.diagnostics))
    return step === 'compile' || step === 'generate' ? [] : [{ project, step: 'compile' }];
  return [
    ...stepsIn(project, STEPS[step].after).map((it): Task => ({ project, step: it })),
    ...dependenciesUpTo(project, step).map((it): Task => ({ project: it.project, step: 'bundle' })),
  ];
}

/** `step` of each project, and every task that those need. */
export function tasksFor(projects: readonly Project[], step: Step): Task[] {
  const tasks = new Map(projects.map((project) => [keyOf({ project, step }), { project, step }]));
  for (const task of tasks.values())
    for (const needed of prerequisites(task)) if (!tasks.has(keyOf(needed))) tasks.set(keyOf(needed), needed);
  return [...tasks.values()];
}

interface Node {
  readonly task: Task;
  readonly dependents: Node[];
  /** The projects that have failed, and that it may do without. */
  readonly lacks: Project[];
  waitsFor: number;
  isDoomed: boolean;
}

function mayDoWithout({ project, step }: Task, other: Project): boolean {
  return (
    STEPS[step].needsAnyOf !== undefined && project.dependencies.some((it) => it.project === other && it.step === step)
  );
}

async function runOrSkip({ task, lacks }: Node, batch: Batch): Promise<TaskResult> {
  const isBlocked = lacks.length > 0 && (await STEPS[task.step].needsAnyOf!(lacks, task, batch));
  return isBlocked ? skipped(task) : runTask(task, batch);
}

/** A task waits for the given ones that it needs, also by way of tasks that are not given. */
function graphOf(tasks: readonly Task[]): Node[] {
  const nodes = new Map(
    tasks.map((task) => [keyOf(task), { task, dependents: [], lacks: [], waitsFor: 0, isDoomed: false } as Node]),
  );
  const nearestGiven = new Map<string, Node[]>();
  const needed = (task: Task): Node[] =>
    remembered(nearestGiven, keyOf(task), () => [
      ...new Set(prerequisites(task).flatMap((it) => nodes.get(keyOf(it)) ?? needed(it))),
    ]);
  for (const node of nodes.values())
    for (const other of needed(node.task)) {
      other.dependents.push(node);
      node.waitsFor++;
    }
  return [...nodes.values()];
}

/** Runs just these tasks, in dependency order, and yields each as it ends. What they need besides is on disk. */
export async function* runTasks(
  context: BuildContext,
  tasks: readonly Task[],
  keptCompiler?: LocalCompiler,
): AsyncGenerator<TaskResult> {
  const batch = new Batch(context, keptCompiler);
  batch.snapshots.lookAhead(context.workspace, tasks);
  const nodes = graphOf(tasks);
  const cores = availableParallelism();
  const ready = byStep((): Node[] => []);
  const running = byStep(() => 0);
  const ended: TaskResult[] = [];
  let wake = (): void => undefined;
  let isStopped = false;

  const finish = (first: Node, result: TaskResult): void => {
    const results: [Node, TaskResult][] = [[first, result]];
    for (const [node, outcome] of results) {
      ended.push(outcome);
      for (const dependent of node.dependents) {
        if (outcome.status === 'failed' || outcome.status === 'skipped') {
          if (mayDoWithout(dependent.task, node.task.project)) dependent.lacks.push(node.task.project);
          else dependent.isDoomed = true;
        }
        if (--dependent.waitsFor > 0) continue;
        if (dependent.isDoomed) results.push([dependent, skipped(dependent.task)]);
        else ready[dependent.task.step].push(dependent);
      }
    }
  };
  const startReady = (): void => {
    // Later steps go first: a bundle is quick, and lets other projects start.
    for (const step of STEP_NAMES.toReversed())
      while (!isStopped && ready[step].length > 0 && running[step] < STEPS[step].limit(cores)) {
        const node = ready[step].shift()!;
        running[step]++;
        void runOrSkip(node, batch).then((result) => {
          running[step]--;
          finish(node, result);
          startReady();
          wake();
        });
      }
  };

  try {
    for (const node of nodes) if (node.waitsFor === 0) ready[node.task.step].push(node);
    startReady();
    for (let left = nodes.length; left > 0; left--) {
      if (ended.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      yield ended.shift()!;
    }
  } finally {
    isStopped = true;
    await batch.close();
  }
}

function skipped(task: Task): TaskResult {
  const now = Date.now();
  return { task, status: 'skipped', diagnostics: [], text: '', startTime: now, endTime: now };
}
