import { hasErrors, type Report } from '@nx-bnd/diagnostics';
import type { Project } from '@nx-bnd/project';
import { Batch } from '../batch';
import type { BuildContext } from '../context';
import type { Task } from '../task';
import { fetchJacoco } from './coverage';
import { junitOf } from './in-framework';
import { runsWithTests } from './project-runs';

/** Fetches what the project's tests need besides `-testpath`, so that the lock file pins it. Its bundles must be built. */
export async function fetchForTests(
  context: BuildContext,
  project: Project,
  planRun: NonNullable<Task['planRun']>,
  report: Report,
): Promise<void> {
  if (hasErrors(project.diagnostics)) return;
  const repositories = await context.repositories(project);
  if (project.settings.definition('jacoco.version')) await fetchJacoco(repositories, project.settings);
  const batch = new Batch(context);
  try {
    for (const instructions of runsWithTests(project, batch)) {
      const launch = await planRun({ context, project, instructions }, report);
      if (launch) await junitOf(launch, repositories, batch);
    }
  } finally {
    await batch.close();
  }
}
