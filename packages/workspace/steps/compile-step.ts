import { compileSet } from '../compile/compile';
import { counted, plainSettings, type StepResult, type StepRun } from './step';

export async function compileStep(run: StepRun): Promise<StepResult> {
  const { task, batch, report } = run;
  const { project } = task;
  if (project.overrides.classes) return { isUpToDate: true, text: 'Its classes are compiled by another tool' };
  const classpath = await batch.context.classpath(project, 'main', report);
  batch.requireBuilt(classpath);
  const request = { project, set: project.main, classpath, settings: plainSettings(project, run) };
  const { sources, isUpToDate } = await compileSet(request, batch, report);
  return {
    isUpToDate,
    text: isUpToDate ? 'The classes are up to date' : `Compiled ${counted(sources, 'source file')}`,
  };
}
