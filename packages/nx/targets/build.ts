import type { TargetConfiguration } from '@nx/devkit';
import { hasErrors } from '@nx-bnd/diagnostics';
import { isFolder } from '@nx-bnd/files';
import type { Step } from '@nx-bnd/workspace';
import { STEPS } from '../configured';
import {
  cacheObstacles,
  fingerprintVariable,
  inputsUpTo,
  toNxInputs,
  toNxOutput,
  withoutOutputs,
  workspacePath,
  type NxInput,
} from '../inputs';
import { PLUGIN } from '../options';
import type { ProjectContext, Targets } from './context';

type DependsOn = NonNullable<TargetConfiguration['dependsOn']>;

interface StepRule {
  readonly description: string;
  readonly executor: Step;
  /** The steps of the same project that come first. */
  readonly after: readonly Step[];
  /** What it reads of the outputs of the tasks that come first. */
  readonly reads: readonly NxInput[];
  /** Outputs that an option can move, even on the command line. */
  readonly movable: readonly string[];
}

/** A bundle's outputs hold a hash of all that it passes on, so direct dependencies are enough. */
const DIRECT_OUTPUTS = { dependentTasksOutputFiles: '**/*' };

const RULES: Readonly<Record<Step, StepRule>> = {
  compile: {
    description: 'Compile the Java sources',
    // A batch holds one executor. With two, each level of the graph would start a process and a JVM of its own.
    executor: 'bundle',
    after: [],
    reads: [{ dependentTasksOutputFiles: '**/*.api-hash' }],
    movable: ['{options.classesFolder}'],
  },
  bundle: {
    description: 'Build the OSGi bundle',
    executor: 'bundle',
    after: ['compile'],
    reads: [DIRECT_OUTPUTS],
    movable: ['{options.output}'],
  },
  test: {
    description: 'Run the JUnit tests',
    executor: 'test',
    after: ['compile', 'bundle'],
    reads: [DIRECT_OUTPUTS],
    movable: [],
  },
};

export function buildTargets(context: ProjectContext): Targets {
  const { project, configured, names } = context;
  const applies: Record<Step, boolean> = {
    compile: project.overrides.classes === undefined,
    bundle: true,
    test: project.test.sources.some(isFolder),
  };
  const steps = STEPS.filter((step) => applies[step] || configured[step]?.executor !== undefined);
  return Object.fromEntries(steps.map((step) => [names[step], stepTarget(context, step)]));
}

function stepTarget(context: ProjectContext, step: Step): TargetConfiguration {
  const { root, projectRoot, project, configured, names, toolchain } = context;
  const rule = RULES[step];
  const inputs = inputsUpTo(project, step);
  const outputs = project.outputs[step];
  const obstacles = cacheObstacles(root, inputs, outputs);
  const executor = configured[step]?.executor ?? `${PLUGIN}:${rule.executor}`;
  const compileOnly = step === 'compile' && executor === `${PLUGIN}:bundle`;
  const allOutputs = STEPS.flatMap((it) => project.outputs[it]);
  const isCached = obstacles.length === 0 && !hasErrors(project.diagnostics);
  return {
    executor,
    options: compileOnly ? { compileOnly, toolchain } : { toolchain },
    cache: isCached,
    dependsOn: [...rule.after.map((it) => names[it]), ...neededBundles(context, step)],
    inputs: [
      ...toNxInputs(root, inputs),
      ...withoutOutputs(root, inputs, [project.outputFolder, ...allOutputs]),
      ...rule.reads,
      { env: fingerprintVariable(projectRoot) },
    ],
    outputs: [
      ...outputs.filter((path) => workspacePath(root, path) !== undefined).map((path) => toNxOutput(root, path)),
      ...(isCached ? rule.movable : []),
    ],
    metadata: {
      description: rule.description + (obstacles.length > 0 ? `. Not cached, because of ${obstacles.join('; ')}` : ''),
    },
  };
}

function neededBundles({ project, names, locate }: ProjectContext, step: Step): DependsOn {
  // The task only reports the error. If that is a cycle, Nx would refuse the whole run and not say where it is written.
  if (hasErrors(project.diagnostics)) return [];
  const needed = project.dependencies.filter((it) => it.step !== 'test' || step === 'test');
  const others = needed.map((it) => locate(it.project));
  // Tests may use a project that builds on this one, and then `^` would close a cycle.
  if (needed.length === project.dependencies.length && others.every((it) => it.bundleTarget === names.bundle))
    return [`^${names.bundle}`];
  return others.map(({ name, bundleTarget }) => ({ projects: [name], target: bundleTarget }));
}
