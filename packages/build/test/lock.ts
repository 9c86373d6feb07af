import { hasErrors, type Report } from '@nx-bnd/diagnostics';
import type { Instructions } from '@nx-bnd/instructions';
import type { Project } from '@nx-bnd/project';
import { Batch } from '../batch';
import type { BuildContext } from '../context';
import { runTasks, tasksFor } from '../schedule';
import { hasTests } from '../steps/test';
import type { Task } from '../task';
import { projectAt } from '../workspace/open';
import { fetchJacoco } from './coverage';
import { junitOf } from './in-framework';
import { missingPlatform } from './platform';
import { runsWithTests } from './project-runs';
import { testRunFiles } from './run-file';
import { hasTestRuns } from './test-runs';

/**
 * Builds and fetches what tests need besides `-testpath`, so that the lock file pins it.
 * Returns the files that it has seen to, which are those of `bndruns` that run tests, and projects' own.
 */
export async function fetchForTests(
  context: BuildContext,
  bndruns: readonly string[],
  planRun: NonNullable<Task['planRun']>,
  report: Report,
): Promise<Set<string>> {
  const { workspace } = context;
  const projects = workspace.projects.filter(({ diagnostics }) => !hasErrors(diagnostics));
  for (const project of projects.filter(({ settings }) => settings.definition('jacoco.version')))
    await fetchJacoco(await context.repositories(project), project.settings);
  const outside = bndruns.filter((file) => !projectAt(workspace, file));
  const loose = await testRunFiles(context, outside);
  const done = new Set<string>();
  const platformOf = async (project: Project): Promise<unknown> =>
    missingPlatform(context, project, await context.classpath(project, 'test', () => undefined));
  // Which JUnit a project of the workspace wraps is known only once that is built.
  const withWrappedJUnit: Project[] = [];
  for (const project of projects.filter(hasTests))
    if (project.dependencies.length > 0 && !(await platformOf(project))) withWrappedJUnit.push(project);
  if (loose.length + withWrappedJUnit.length === 0 && !projects.some(hasTestRuns)) return done;

  for await (const { diagnostics } of runTasks(context, tasksFor(projects, 'bundle'))) diagnostics.forEach(report);
  for (const project of withWrappedJUnit) await platformOf(project);
  const batch = new Batch(context);
  const fetchFor = async (instructions: Instructions, project?: Project): Promise<void> => {
    done.add(instructions.file!);
    const launch = await planRun({ context, project, instructions }, report);
    if (launch) await junitOf(launch, context.repositoriesOf(instructions), batch);
  };
  try {
    for (const project of projects) for (const run of runsWithTests(project, batch)) await fetchFor(run, project);
    for (const file of loose) await fetchFor(await context.load(file, report));
  } finally {
    await batch.close();
  }
  return done;
}
