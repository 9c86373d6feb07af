import { collect, hasErrors, type Diagnostic } from '@nx-bnd/diagnostics';
import { withFolderLock } from '@nx-bnd/files';
import type { Input } from '@nx-bnd/instructions';
import { removeEmptyFolders } from '@nx-bnd/outputs';
import type { Batch } from './batch';
import { isGenerated } from './generate/files';
import type { StepResult } from './steps/step';
import { STEPS, stepsUpTo } from './steps/table';
import type { Task, TaskResult } from './task';
import { uncachedReasons } from './uncached';
import { UpToDateCheck, type LastRun } from './up-to-date/check';

function failure(diagnostics: readonly Diagnostic[]): LastRun {
  return { result: { text: '' }, diagnostics, read: [] };
}

async function runUnlessUpToDate(task: Task, batch: Batch): Promise<LastRun> {
  batch.snapshots.noteCheck(task.project);
  let check = new UpToDateCheck(task, batch);
  const replay = async (): Promise<LastRun | undefined> => {
    // Whatever stops the check also stops the step, which then reports it.
    const { value: last } = await collect(() => check.lastRun());
    return last && { ...last, result: { ...last.result, reason: undefined, isUpToDate: true } };
  };
  const last = await replay();
  if (last && !task.testing?.rerun) return last;
  batch.snapshots.noteWork(task.project);
  const { recordsFolder, folder } = task.project;
  let hasWaited = false;
  const purpose = stepsUpTo('bundle').includes(task.step) ? 'build' : task.step;
  const { value, diagnostics } = await collect(() =>
    withFolderLock(recordsFolder, { purpose, onWait: () => void (hasWaited = true) }, async () => {
      // Another command may have done this very step, while this one waited or just before it asked.
      if (!hasWaited && !check.isOutdated()) return runStep(task, batch, check);
      check = new UpToDateCheck(task, batch);
      return (await replay()) ?? runStep(task, batch, check);
    }),
  );
  if (value === undefined || hasErrors(value.diagnostics)) removeEmptyFolders(recordsFolder, folder);
  return value ?? failure(diagnostics);
}

async function runStep(task: Task, batch: Batch, check: UpToDateCheck): Promise<LastRun> {
  const read: Input[] = [];
  const track = (input: Input): void => {
    if ('path' in input && isGenerated(task.project, input.path)) return;
    check.track(input);
    read.push(input);
  };
  const { isUntouched } = check;
  const { value, diagnostics } = await collect((report) => {
    check.begin();
    return STEPS[task.step].run({ task, batch, report, track, isUntouched });
  });
  const result: StepResult = value ?? { text: '' };
  if (hasErrors(diagnostics)) return { result, diagnostics, read };
  const { diagnostics: unsaved } = await collect(() => check.save(result, diagnostics));
  return { result, diagnostics: [...diagnostics, ...unsaved], read };
}

export async function runTask(task: Task, batch: Batch): Promise<TaskResult> {
  const startTime = Date.now();
  const { project, step } = task;
  const ended = hasErrors(project.diagnostics) ? failure(project.diagnostics) : await runUnlessUpToDate(task, batch);
  const { isUpToDate, glances: _, ...result } = ended.result;
  const failed = hasErrors(ended.diagnostics);
  const status = failed ? 'failed' : isUpToDate ? 'upToDate' : 'ok';
  const text = failed && !result.tests ? '' : (isUpToDate && STEPS[step].upToDateText) || result.text;
  const read = ended.read.filter((input) => !('path' in input && batch.context.supplies(input.path)));
  const placed = ended.diagnostics.map((it) => (it.code === 'output-not-ours' ? { file: project.file, ...it } : it));
  if (status === 'ok') placed.push(...uncachedReasons(project, [step]));
  const { unchangedSince } = ended;
  return { ...result, task, status, text, diagnostics: placed, read, unchangedSince, startTime, endTime: Date.now() };
}
