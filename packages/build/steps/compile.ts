import { counted } from '@nx-bnd/files';
import { resolvePath, type Input } from '@nx-bnd/instructions';
import { leniently, pathInput, readKeys } from '@nx-bnd/project';
import type { Batch } from '../batch';
import { classpathAnswers } from '../classpath/answers';
import { resolveProcessorPath } from '../classpath/project-path';
import { reachedFromFile } from '../classpath/reached';
import { classesOutputs, readStamp } from '../compile/classes-output';
import { namedProcessorInputs, processorInputs } from '../compile/processors';
import type { Task } from '../task';
import { answeredSettings, macroAnswers } from './answered-settings';
import { compiledSets, compileSets } from './libraries';
import type { StepDefinition, StepResult, StepRun } from './step';

const KEYS = /^javac\b/;

export const compile: StepDefinition = {
  description: 'Compile the Java sources',
  upToDateText: 'The classes are up to date',
  after: ['generate'],
  covers: ['generate'],
  sees: 'api',
  // With a few waiting in the JVM, no thread of it idles while this one bundles.
  limit: (cores) => cores * 2 + 2,
  appliesTo: ({ overrides }) => overrides.classes === undefined,
  reads(project, reads) {
    const { overrides, settings } = project;
    // What another tool compiled is read by the later steps, and is not there yet when Nx plans this one.
    if (overrides.classes === undefined) {
      reads.folders(...compiledSets(project).flatMap(({ sources }) => sources));
      const given = (overrides.classpath ?? []).map((path) => resolvePath(reads.root, path));
      reads.inputs(...given.flatMap((path) => [path, ...reachedFromFile(path)]).map(pathInput));
      leniently(() => reads.inputs(...namedProcessorInputs(project, settings, reads.root).map(pathInput)));
    }
    reads.settings(settings.instructions, (it) => readKeys(it, (key) => KEYS.test(key)));
    reads.classpath('main');
    if (settings.keys().some((key) => key.startsWith('javac.processorpath'))) reads.classpath('processors');
  },
  mayReadProject: ({ settings, overrides, wiring }) =>
    settings.keys().some((key) => /-buildpath|javac\.processorpath/.test(key)) || !!overrides.classpath || !!wiring,
  answers,
  writes: (project) =>
    project.overrides.classes ? [] : compiledSets(project).flatMap((set) => classesOutputs(project, set)),
  run: runCompile,
};

async function answers({ project }: Task, batch: Batch, last?: StepResult): Promise<(Input | string)[] | undefined> {
  if (project.overrides.classes) return undefined;
  const { context } = batch;
  const classpath = [
    ...(await classpathAnswers(project, 'main', batch)),
    ...(await macroAnswers(project, KEYS, batch)),
  ];
  if (!last?.readsProject) return classpath;
  // A processor may run any code on the class path.
  const ignore = (): void => undefined;
  const code = [
    ...(await context.classpath(project, 'main', ignore)),
    ...((await resolveProcessorPath(context, project, ignore)) ?? []),
  ];
  const read = processorInputs(project, project.main, project.settings, context);
  return [...code.map(({ path }) => path), ...read.map(({ file }) => file)].map((path) => ({ kind: 'file', path }));
}

async function runCompile(run: StepRun): Promise<StepResult> {
  const { task, batch, report } = run;
  const { project } = task;
  if (project.overrides.classes) return { text: 'Its classes are compiled by another tool' };
  const classpath = await batch.context.classpath(project, 'main', report);
  batch.requireBuilt(classpath);
  const reached = classpath.flatMap(({ path }) => batch.reachedFrom(path)).map((path) => ({ path }));
  batch.context.supply(reached);
  for (const { path } of reached) run.track(pathInput(path));
  const request = {
    project,
    set: project.main,
    classpath,
    settings: await answeredSettings(run, KEYS),
    isUntouched: run.isUntouched,
  };
  const { sources, isUpToDate, reason } = await compileSets(request, batch, report);
  return {
    isUpToDate,
    reason,
    readsProject: readStamp(project.main)?.runsProcessors,
    text: `Compiled ${counted(sources, 'source file')}`,
  };
}
