import type { TargetConfiguration } from '@nx/devkit';
import {
  dependenciesUpTo,
  inputsUpTo,
  isGenerated,
  STEP_NAMES,
  STEPS,
  type Aspect,
  stepsIn,
  stepsUpTo,
} from '@nx-bnd/build';
import { hasErrors } from '@nx-bnd/diagnostics';
import type { Step } from '@nx-bnd/project';
import type { StepOptions } from '../configured';
import {
  cacheObstacles,
  fingerprintVariable,
  toNxInputs,
  toNxOutput,
  withoutOutputs,
  workspacePath,
  projectFiles,
  restoreVariable,
  type NxInput,
} from '../inputs';
import { hashesIgnoredFiles, waitsForNamedOutputs } from '../older-nx';
import { PLUGIN } from '../options';
import { namedOutputs, seenOutputs } from './seen-outputs';
import type { ProjectContext, Targets } from './context';

type DependsOn = NonNullable<TargetConfiguration['dependsOn']>;

/** Outputs that an option can move, even on the command line. */
const MOVABLE: Partial<Record<Step, string>> = { compile: '{options.classesFolder}', bundle: '{options.output}' };

/** A batch holds one executor. With one for each step, each level of the graph would start a process and a JVM. */
function executorFor(step: Step): string {
  return `${PLUGIN}:${step.startsWith('test') ? step : 'bundle'}`;
}

function stepOptions(step: Step, executor: string): StepOptions {
  if (executor === `${PLUGIN}:${step}`) return {};
  return step === 'compile' ? { compileOnly: true } : { step };
}

export function buildTargets(context: ProjectContext): Targets {
  const { project, configured, names } = context;
  const steps = STEP_NAMES.filter((step) => STEPS[step].appliesTo(project) || configured[step]?.executor !== undefined);
  return Object.fromEntries(steps.map((step) => [names[step], stepTarget(context, step)]));
}

/** Nx needs a key before the build, so a bundle that may copy from other projects must have their content in it. */
function aspectFor({ project, configured, copying }: ProjectContext, step: Step): Aspect {
  const { sees } = STEPS[step];
  if (sees !== 'surface') return sees;
  const followsOthers = configured[step]?.dependsOn !== undefined || project.overrides.classes || isGenerated(project);
  return followsOthers || copying.mayCopy(project) ? 'content' : sees;
}

function stepTarget(context: ProjectContext, step: Step): TargetConfiguration {
  const { root, projectRoot, project, configured, names, toolchain } = context;
  const { description, mayReadProject } = STEPS[step];
  const inputs = inputsUpTo(project, step);
  const outputs = project.outputs[step].map(({ path }) => path);
  const isShared = project.outputs[step].some((it) => it.isShared);
  const obstacles = [
    ...cacheObstacles(root, inputs, outputs),
    ...(isShared ? ['an output that holds other files too (clear=false)'] : []),
  ];
  const executor = configured[step]?.executor ?? executorFor(step);
  const allOutputs = STEP_NAMES.flatMap((it) => project.outputs[it]).flatMap((it) => (it.isShared ? [] : it.path));
  const isCached = obstacles.length === 0 && !hasErrors(project.diagnostics);
  const excluded = withoutOutputs(root, inputs, [project.outputFolder, ...allOutputs]);
  // An older Nx sees the ignored sources that another task generates only as that task's outputs.
  const aspect = hashesIgnoredFiles() ? aspectFor(context, step) : 'content';
  // An exclusion would take a named file out again.
  const mayName = waitsForNamedOutputs() && excluded.length === 0 && configured[step]?.dependsOn === undefined;
  const named = mayName ? namedOutputs(root, project, step, aspect) : undefined;
  return {
    executor,
    options: { ...stepOptions(step, executor), toolchain },
    cache: isCached,
    dependsOn: [
      ...stepsIn(project, stepsUpTo(step).slice(0, -1)).map((it) => names[it]),
      ...neededBundles(context, step),
    ],
    inputs: [
      ...toNxInputs(root, inputs),
      ...excluded,
      ...(named ?? seenOutputs(project, aspect)),
      ...(mayReadProject?.(project) ? processorInputs(context, allOutputs) : []),
      { env: fingerprintVariable(projectRoot) },
      { env: restoreVariable(projectRoot, step) },
    ],
    outputs: [
      ...project.outputs[step]
        .filter(({ path }) => workspacePath(root, path) !== undefined)
        .map(({ path, isPattern }) => toNxOutput(root, path, isPattern)),
      ...(isCached && MOVABLE[step] ? [MOVABLE[step]] : []),
    ],
    metadata: {
      description: description + (obstacles.length > 0 ? `. Not cached, because of ${obstacles.join('; ')}` : ''),
    },
  };
}

/** Whether the class path holds an annotation processor is not known before it is fetched. */
function processorInputs({ root, project }: ProjectContext, outputs: readonly string[]): NxInput[] {
  const { folder, outputFolder, main, test } = project;
  return [
    ...projectFiles(folder, [outputFolder, ...outputs, ...test.sources, ...test.resources]),
    ...toNxInputs(
      root,
      main.resources.map((path) => ({ kind: 'folder', path })),
    ).filter((it) => typeof it === 'object' && 'fileset' in it),
  ];
}

function neededBundles({ project, names, locate }: ProjectContext, step: Step): DependsOn {
  // The task only reports the error. If that is a cycle, Nx would refuse the whole run and not say where it is written.
  if (hasErrors(project.diagnostics)) return [];
  const needed = dependenciesUpTo(project, step);
  const others = needed.map((it) => locate(it.project));
  // Tests may use a project that builds on this one, and then `^` would close a cycle.
  if (needed.length === project.dependencies.length && others.every((it) => it.bundleTarget === names.bundle))
    return [`^${names.bundle}`];
  return others.map(({ name, bundleTarget }) => ({ projects: [name], target: bundleTarget }));
}
