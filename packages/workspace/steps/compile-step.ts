import type { Diagnostic } from '@nx-bnd/diagnostics';
import { counted } from '@nx-bnd/files';
import { checkInstructions } from '@nx-bnd/instructions';
import { compileSet } from '../compile/compile';
import { leniently } from '../discover/survey';
import type { Project } from '../model';
import { plainSettings, type StepResult, type StepRun } from './step';

/** The bundler refuses these anyway, but one such as `-generate` makes javac fail first, and for no clear reason. */
function unsupportedInstructions({ settings }: Project): Diagnostic[] {
  const found: Diagnostic[] = [];
  leniently(() => checkInstructions(settings, (diagnostic) => found.push(diagnostic)));
  return found.filter(({ severity }) => severity === 'error');
}

export async function compileStep(run: StepRun): Promise<StepResult> {
  const { task, batch, report } = run;
  const { project } = task;
  if (project.overrides.classes) return { isUpToDate: true, text: 'Its classes are compiled by another tool' };
  const classpath = await batch.context.classpath(project, 'main', report);
  batch.requireBuilt(classpath);
  const request = { project, set: project.main, classpath, settings: plainSettings(project, run) };
  const { ok, sources, isUpToDate } = await compileSet(request, batch, report);
  if (!ok) unsupportedInstructions(project).forEach(report);
  return {
    isUpToDate,
    text: isUpToDate ? 'The classes are up to date' : `Compiled ${counted(sources, 'source file')}`,
  };
}
