import type { ExecutorContext, PromiseExecutor, TaskGraph, TaskGraphExecutor } from '@nx/devkit';
import {
  ASPECTS,
  aspectsWrittenSince,
  BuildContext,
  runTasks,
  type Aspect,
  type Task,
  type TaskResult,
} from '@nx-bnd/build';
import { diagnose, hasErrors, type Diagnostic } from '@nx-bnd/diagnostics';
import type { Step } from '@nx-bnd/project';
import { handedToNx, print, type BatchResult } from './batch-output';
import { checkCacheKey } from './cache-guard';
import { chosenStep, overridesOf, type StepOptions } from './configured';
import { GraphView, inDependencyOrder, needsAny, renderOutput, SKIPPED } from './executor';
import { asksAgainForLeftOutTasks } from './older-nx';
import { workspaceOptions } from './options';
import { unpackRunMemo } from './run-facts';
import { outputsSeenBy } from './targets/seen-outputs';
import { ownVariables, withVariables, type Variables } from './task-env';
import { withoutIdleTasks, type StepOutcome } from './waves';
import { testRequestOf, type TestRequest } from './test-request';

/** A task of Nx, with all that decides how its workspace is opened. */
interface Job {
  readonly id: string;
  readonly target: TaskGraph['tasks'][string]['target'];
  readonly step: Step;
  readonly request: TestRequest;
  readonly setup: {
    readonly options: StepOptions;
    /** Its project's overrides, where they are not those of the graph. */
    readonly changed: Parameters<GraphView['open']>[1];
    readonly variables: Variables;
  };
}

/** The default export of the `executor.ts` of `compile`, `bundle` and `test`. */
export function stepExecutor(step: Step): PromiseExecutor<StepOptions> {
  return async (options, context) => {
    const target = {
      project: context.projectName!,
      target: context.targetName!,
      configuration: context.configurationName,
    };
    const id = [target.project, target.target, target.configuration].filter(Boolean).join(':');
    const view = new GraphView(context);
    let success = true;
    for await (const { result } of runRound(view, [jobOf(view, id, target, step, options, {})])) {
      await print(result.terminalOutput);
      success &&= result.success;
    }
    return { success };
  };
}

/** The default export of their `batch.ts`. */
export function stepBatch(step: Step): TaskGraphExecutor<StepOptions> {
  return async (graph, options, _overrides, context) => {
    const outcomes = runBatch(step, graph, options, context);
    const usesCache = asksAgainForLeftOutTasks() && process.env.NX_SKIP_NX_CACHE !== 'true';
    return handedToNx(graph, usesCache ? withoutIdleTasks(graph, outcomes) : outcomes);
  };
}

async function* runBatch(
  step: Step,
  graph: TaskGraph,
  options: Readonly<Record<string, StepOptions>>,
  context: ExecutorContext,
): AsyncGenerator<StepOutcome> {
  const view = new GraphView(context);
  // Nx gives a flag only to the tasks that were named, but `--offline` is meant for what they need too.
  const flags = (['offline', 'frozen', 'freshTimestamp'] as const).filter((flag) =>
    Object.values(options).some((it) => it[flag]),
  );
  const shared = Object.fromEntries(flags.map((flag) => [flag, true]));

  // Tasks that are set up alike run together. Nearly always, that is all of them.
  const rounds: Job[][] = [];
  for (const id of inDependencyOrder(graph)) {
    const { target } = graph.tasks[id];
    const job = jobOf(view, id, target, step, { ...options[id], ...shared }, await ownVariables(context, target));
    const round = rounds.at(-1);
    if (round && JSON.stringify(round[0].setup) === JSON.stringify(job.setup)) round.push(job);
    else rounds.push([job]);
  }

  const failed = new Set<string>();
  for (const round of rounds) {
    for (const { id } of round) {
      if (!needsAny(graph, id, failed)) continue;
      failed.add(id);
      yield { task: id, result: SKIPPED };
    }
    const ready = round.filter(({ id }) => !failed.has(id));
    if (ready.length === 0) continue;
    for await (const { task, result, ...rest } of withVariables(ready[0].setup.variables, runRound(view, ready))) {
      // What was built on a task that failed only the check of its cache key must not be cached either.
      const outcome = needsAny(graph, task, failed) ? SKIPPED : result;
      if (!outcome.success) failed.add(task);
      yield { task, result: outcome, ...rest };
    }
  }
}

function jobOf(
  view: GraphView,
  id: string,
  target: Job['target'],
  step: Step,
  options: StepOptions,
  variables: Variables,
): Job {
  const folder = view.folderOf(target.project);
  const standing = view.projects.get(folder)?.overrides ?? {};
  const overrides = overridesOf(standing, options);
  const changed = JSON.stringify(overrides) === JSON.stringify(standing) ? {} : { [folder]: overrides };
  const setup = { options: workspaceOptions({}, options), changed, variables };
  return {
    id,
    target,
    step: chosenStep(step, options),
    request: testRequestOf(chosenStep(step, options), options),
    setup,
  };
}

async function* runRound(view: GraphView, jobs: readonly Job[]): AsyncGenerator<StepOutcome> {
  const { options, changed = {} } = jobs[0].setup;
  const open = new Set(jobs);
  try {
    const workspace = await view.open(options, changed);
    const hashed = Object.keys(changed).length === 0 ? workspace : await view.open(options);
    const tasks = new Map<Task, Job>(
      jobs.map((job) => [
        { project: view.projectIn(workspace, job.target.project), step: job.step, ...job.request },
        job,
      ]),
    );
    const general: Diagnostic[] = [];
    const build = new BuildContext(workspace, (diagnostic) => general.push(diagnostic), unpackRunMemo());
    for await (const result of runTasks(build, [...tasks.keys()])) {
      const job = tasks.get(result.task)!;
      const isDone = result.status === 'ok' || result.status === 'upToDate';
      const doubts = isDone ? await checkCacheKey(view, job, result, view.projectIn(hashed, job.target.project)) : [];
      open.delete(job);
      yield {
        task: job.id,
        isUpToDate: result.status === 'upToDate',
        sees: outputsSeenBy(
          view.context.projectsConfigurations.projects[job.target.project].targets?.[job.target.target]?.inputs,
        ),
        changed: changedBy(result),
        result:
          result.status === 'skipped' ? SKIPPED : toNxResult(view.root, result, [...general.splice(0), ...doubts]),
      };
    }
  } catch (thrown) {
    const terminalOutput = renderOutput(view.root, [diagnose(thrown)]);
    for (const { id } of open) yield { task: id, result: { success: false, terminalOutput } };
  }
}

/** What the outputs of a task show that they did not when this process began. */
function changedBy({ task: { project, step }, status }: TaskResult): Aspect[] {
  const hasRun = status !== 'upToDate';
  // Only the project's own later steps follow any other step, and they see all of it.
  if (step !== 'bundle') return hasRun ? [...ASPECTS] : [];
  return [...aspectsWrittenSince(performance.timeOrigin, project), ...(hasRun ? (['content'] as const) : [])];
}

function toNxResult(root: string, result: TaskResult, further: readonly Diagnostic[]): BatchResult['result'] {
  const { status, diagnostics, tests, reason, startTime, endTime } = result;
  const text = reason && process.env.NX_VERBOSE_LOGGING === 'true' ? `${result.text}, since ${reason}` : result.text;
  const terminalOutput = renderOutput(root, [], tests?.output) + renderOutput(root, [...diagnostics, ...further], text);
  return { success: status !== 'failed' && !hasErrors(further), terminalOutput, startTime, endTime };
}
