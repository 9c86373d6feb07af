import { basename } from 'node:path';
import { collect, hasErrors, warning, type Outcome } from '@nx-bnd/diagnostics';
import { remembered } from '@nx-bnd/files';
import type { Input, Instructions, Settings } from '@nx-bnd/instructions';
import { replaceFolder } from '@nx-bnd/outputs';
import { leniently, readKeys, type Project } from '@nx-bnd/project';
import type { Batch } from '../batch';
import type { Task } from '../task';
import { testInFrameworks } from '../test/in-framework';
import type { TestLaunch } from '../test/launch';
import { optionsKey, readTestKeys } from '../test/options';
import { runsWithTests, symbolicNameOf, testBundles } from '../test/project-runs';
import { sessionOf } from '../test/project-session';
import { frameworkReportsOutput } from '../test/results';
import { hasTestRuns, mustResolve, testRunsOf } from '../test/test-runs';
import type { Reads, RunEntries, StepDefinition, StepResult, StepRun } from './step';

/** It declares all that a run may draw on. Choosing among that is the launcher's work, which the task brings along. */
export const testOsgi: StepDefinition = {
  description: 'Run the tests of Test-Cases inside an OSGi framework',
  after: ['bundle'],
  covers: ['compile', 'bundle'],
  sees: 'content',
  limit: (cores) => cores,
  appliesTo: hasTestRuns,
  reads: declareReads,
  answers,
  needsAnyOf,
  writes(project) {
    if (!hasTestRuns(project)) return [];
    const reports = frameworkReportsOutput(project);
    return [reports, { kind: 'file', path: reports.record }];
  },
  run: runTests,
};

const RUN_KEYS = /^(-(run|resolve|test|augment|distro|standalone)|Test-Cases$|javac\.)/;

function declareReads(project: Project, reads: Reads): void {
  // An edit can make any of them a test run.
  reads.inputs(...(project.runFiles ?? []).flatMap(({ inputs }) => inputs));
  let runs: Instructions[] = [];
  leniently(() => (runs = testRunsOf(project)));
  if (runs.length > 0) reads.settings(project.settings.instructions, readTestKeys);
  for (const instructions of runs) {
    reads.settings(instructions, (settings) => readKeys(settings, (key) => RUN_KEYS.test(key)));
    reads.bundles(instructions, namedBundles);
    const hasOwnRepositories = [...instructions.definitions.values()].some(
      ({ key, raw }) => /^-plugin\b/.test(key) || (/^-standalone\b/.test(key) && raw.trim() !== 'true'),
    );
    if (hasOwnRepositories && instructions.file !== project.file)
      reads.inputs({ kind: 'untracked', what: `the repositories of ${basename(instructions.file!)}` });
  }
}

function namedBundles(settings: Settings): RunEntries | undefined {
  if (settings.definition('-runfw') === undefined) return undefined;
  const keys = ['-runfw', '-runpath', '-runbundles', '-distro', '-runlibraries'];
  return { entries: keys.flatMap((key) => settings.merged(key)), isOpen: mustResolve(settings) };
}

const planned = new WeakMap<Batch, Map<Project, Promise<Outcome<TestLaunch[]>>>>();

/** The up-to-date check and the run share one resolution. */
function launchesOf({ project, planRun }: Task, batch: Batch): Promise<Outcome<TestLaunch[]>> {
  if (!planned.has(batch)) planned.set(batch, new Map());
  return remembered(planned.get(batch)!, project, () =>
    collect(async (report) => {
      if (planRun === undefined) throw new Error('a task of test-osgi needs planRun');
      const launches: TestLaunch[] = [];
      for (const instructions of runsWithTests(project, batch)) {
        const launch = await planRun({ context: batch.context, project, instructions }, report);
        if (launch) launches.push(launch);
      }
      return launches;
    }),
  );
}

const filesOf = ({ classpath, bundles }: TestLaunch): string[] => [...classpath, ...bundles.map(({ file }) => file)];

/** It goes by symbolic names, since neither an old JAR nor a release may stand in for a project that has failed. */
async function needsAnyOf(failed: readonly Project[], task: Task, batch: Batch): Promise<boolean> {
  if (task.project.requests[task.step].some(({ offer }) => offer && failed.includes(offer.project))) return true;
  const { value: launches, diagnostics } = await launchesOf(task, batch);
  if (launches === undefined || hasErrors(diagnostics)) return true;
  const names = new Set(failed.flatMap(({ bundles }) => bundles.map(({ symbolicName }) => symbolicName)));
  const { value: needs = true } = await collect(() =>
    launches.flatMap(filesOf).some((file) => names.has(symbolicNameOf(file, batch.context))),
  );
  return needs;
}

async function answers(task: Task, batch: Batch): Promise<(Input | string)[] | undefined> {
  const { value: launches, diagnostics } = await launchesOf(task, batch);
  if (launches === undefined || hasErrors(diagnostics) || task.testing?.debug) return undefined;
  const files = launches.flatMap(filesOf);
  // A JAR of the workspace counts by its project's fingerprint.
  batch.context.supply(files.map((path) => ({ path })));
  return [
    optionsKey(task.tests, task.testing),
    ...launches.map(({ bundles, properties, vmArguments, programArguments, environment = [] }) =>
      JSON.stringify([bundles, [...properties], vmArguments, programArguments, [...environment]]),
    ),
    ...files.map((path): Input => ({ kind: 'file', path })),
  ];
}

async function runTests(run: StepRun): Promise<StepResult> {
  const { task, batch, report } = run;
  const { project } = task;
  const { value: launches = [], diagnostics } = await launchesOf(task, batch);
  diagnostics.forEach(report);
  const reports = frameworkReportsOutput(project);
  if (launches.length === 0 || hasErrors(diagnostics)) {
    // No earlier result may pass for this run's.
    await replaceFolder(reports, () => true);
    return { text: 'It has no tests for a framework' };
  }
  for (const { path, symbolicName } of testBundles(project, batch))
    if (!launches.some(({ bundles }) => bundles.some(({ file }) => file === path)))
      report(
        warning('no-tests', `${symbolicName} has Test-Cases, but is not among the bundles that are run`, {
          file: launches[0].file,
          help: 'add it to -runrequires or -runbundles',
        }),
      );
  return testInFrameworks(await sessionOf(run, reports), launches);
}
