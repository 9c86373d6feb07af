import { basename } from 'node:path';
import type { RecordedOutput } from '@nx-bnd/outputs';
import { answeredSettings } from '../steps/answered-settings';
import type { StepRun } from '../steps/step';
import type { TestSession } from './session';

export async function sessionOf(run: StepRun, reports: RecordedOutput): Promise<TestSession> {
  const { task, batch, report } = run;
  const { project, tests, testing } = task;
  // Where projects share an output folder, each has a folder of records that is named for it.
  const records = basename(project.recordsFolder);
  return {
    name: project.name,
    batch,
    report,
    tests,
    testing,
    reports,
    settings: await answeredSettings(run, /^(javac|test|jacoco)\b/),
    repositories: await batch.context.repositories(project),
    coverageFolder: records === 'nx-bnd' ? '' : records,
  };
}
