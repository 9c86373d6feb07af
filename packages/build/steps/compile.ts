import type { Diagnostic } from '@nx-bnd/diagnostics';
import { counted } from '@nx-bnd/files';
import { checkInstructions, resolvePath } from '@nx-bnd/instructions';
import { leniently, pathInput, readKeys, type Project } from '@nx-bnd/project';
import { classesOutputs, compileSet } from '../compile/compile';
import { plainSettings, type StepDefinition, type StepResult, type StepRun } from './step';

export const compile: StepDefinition = {
  description: 'Compile the Java sources',
  after: [],
  covers: [],
  sees: 'api',
  // With a few waiting in the JVM, no thread of it idles while this one bundles.
  limit: (cores) => cores * 2 + 2,
  appliesTo: ({ overrides }) => overrides.classes === undefined,
  reads({ main, overrides, settings }, reads) {
    // What another tool compiled is read by the later steps, and is not there yet when Nx plans this one.
    if (overrides.classes === undefined) {
      reads.folders(...main.sources);
      reads.inputs(...(overrides.classpath ?? []).map((path) => pathInput(resolvePath(reads.root, path))));
    }
    reads.settings(settings.instructions, (it) => readKeys(it, (key) => /^javac\b/.test(key)));
    reads.classpath('main');
  },
  writes: (project) => (project.overrides.classes ? [] : classesOutputs(project, 'main')),
  run: runCompile,
};

/** The bundler refuses these anyway, but one such as `-generate` makes javac fail first, and for no clear reason. */
function unsupportedInstructions({ settings }: Project): Diagnostic[] {
  const found: Diagnostic[] = [];
  leniently(() => checkInstructions(settings, (diagnostic) => found.push(diagnostic)));
  return found.filter(({ severity }) => severity === 'error');
}

async function runCompile(run: StepRun): Promise<StepResult> {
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
