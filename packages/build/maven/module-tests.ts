import { error } from '@nx-bnd/diagnostics';
import type { Settings } from '@nx-bnd/instructions';
import type { TestSetup } from '@nx-bnd/maven';
import type { StepResult, StepRun } from '../steps/step';
import { mavenFailed, runMaven } from './hand-over';

/** What Surefire's configuration makes of a run. Undefined for a project without a POM. */
export async function surefireSetup({ task: { project }, batch, track }: StepRun): Promise<TestSetup | undefined> {
  if (project.module === undefined) return undefined;
  const { ModuleFiles, setUpTests } = await import('@nx-bnd/maven');
  return setUpTests(new ModuleFiles(project, track), batch.scratch.folder());
}

/** A POM may give its tests a newer Java than its main code. */
export function withTestRelease(settings: Settings): Settings {
  const release = settings.get('test.javac.release');
  return release ? settings.with({ variables: { 'javac.release': release } }) : settings;
}

/** The tests of a module that Maven builds are Maven's too. */
export async function testWithMaven(run: StepRun): Promise<StepResult> {
  const { project, tests = [] } = run.task;
  const outcome = await runMaven(run, ['test', ...(tests.length > 0 ? [`-Dtest=${tests.join(',')}`] : [])], true);
  const totals = [
    ...outcome.output.matchAll(
      /Tests run: (\d+), Failures: (\d+), Errors: (\d+), Skipped: (\d+)(?:, Flakes: \d+)?\s*$/gm,
    ),
  ];
  const [all, failures, errors, skipped] = [1, 2, 3, 4].map((part) =>
    totals.reduce((sum, it) => sum + Number(it[part]), 0),
  );
  const failed = failures + errors;
  if (!outcome.ok && failed === 0) mavenFailed(project, outcome);
  if (!outcome.ok)
    run.report(
      error('test-failed', `tests of ${project.name} failed under Maven`, {
        file: project.file,
        details: outcome.errors.slice(0, 20),
      }),
    );
  const summary = { passed: all - failed - skipped, failed, skipped, output: outcome.ok ? '' : outcome.output };
  return { tests: summary, text: `${summary.passed} passed, ${failed} failed, ${skipped} skipped` };
}
