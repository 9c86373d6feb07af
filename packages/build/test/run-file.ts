import { basename, dirname, extname, join } from 'node:path';
import { collect, displayPath, type Report } from '@nx-bnd/diagnostics';
import { evaluate, type Instructions } from '@nx-bnd/instructions';
import { replaceFolder, type RecordedOutput } from '@nx-bnd/outputs';
import { dryScope } from '@nx-bnd/project';
import { Batch } from '../batch';
import type { BuildContext } from '../context';
import type { StepResult } from '../steps/step';
import type { Task } from '../task';
import { projectAt } from '../workspace/open';
import { testInFrameworks } from './in-framework';
import { isTestRun } from './test-runs';

/** What is wrong with the file is reported when it is opened as an application. */
async function loadQuietly(context: BuildContext, file: string): Promise<Instructions | undefined> {
  return (await collect((ignore) => context.load(file, ignore))).value;
}

/** Those of these `.bndrun` files that have `Test-Cases`. */
export async function testRunFiles(context: BuildContext, files: readonly string[]): Promise<string[]> {
  const found: string[] = [];
  for (const file of files) {
    const instructions = await loadQuietly(context, file);
    if (instructions && isTestRun(instructions)) found.push(file);
  }
  return found;
}

/** For a `.bndrun` file that is tested by itself, and not as a step of a project. */
export function runFileReports(file: string, outputFolder = join(dirname(file), 'generated')): RecordedOutput {
  const folder = join(outputFolder, 'run', basename(file, extname(file)));
  return { kind: 'folder', path: join(folder, 'test-reports'), record: join(folder, 'test-reports.outputs') };
}

/** Runs the tests of one `.bndrun` file. The workspace's bundles must have been built. */
export async function testRunFile(
  context: BuildContext,
  file: string,
  { tests, testing, planRun }: Pick<Task, 'tests' | 'testing' | 'planRun'>,
  report: Report,
): Promise<StepResult & { reports: string }> {
  const project = projectAt(context.workspace, file);
  const instructions = (await loadQuietly(context, file)) ?? (await context.load(file, report));
  const reports = runFileReports(file, project?.outputFolder);
  // No earlier result may pass for this run's.
  await replaceFolder(reports, () => true);
  const launch = await planRun?.({ context, project, instructions }, report);
  if (launch === undefined) return { text: '', reports: reports.path };
  const batch = new Batch(context);
  const settings = launch.settings ?? evaluate(instructions, { scope: dryScope() }, report);
  const repositories = launch.repositories ?? context.repositoriesOf(instructions);
  const name = displayPath(file, context.workspace.root);
  try {
    const session = { name, batch, report, settings, repositories, reports, tests, testing };
    return { ...(await testInFrameworks(session, [launch])), reports: reports.path };
  } finally {
    await batch.close();
  }
}
