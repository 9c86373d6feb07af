import type { ProjectConfiguration, TargetConfiguration } from '@nx/devkit';
import { STEP_NAMES, type TestOptions } from '@nx-bnd/build';
import type { ProjectOverrides, ProjectRequest, Step, WorkspaceOptions } from '@nx-bnd/project';
import { PLUGIN, type TargetNames } from './options';

/** The options of the executors `compile`, `bundle` and `test`. */
export interface StepOptions extends ProjectOverrides, WorkspaceOptions, TestOptions {
  readonly compileOnly?: boolean;
  readonly step?: Step;
  readonly toolchain?: string;
  readonly tests?: readonly string[];
}

export function stepOf({ executor, options }: TargetConfiguration<StepOptions>): Step | undefined {
  const step = STEP_NAMES.find((it) => executor === `${PLUGIN}:${it}`);
  return step && chosenStep(step, options);
}

/** The `bundle` executor runs any step that its options name. */
export function chosenStep(executor: Step, options: StepOptions = {}): Step {
  return options.step ?? (options.compileOnly ? 'compile' : executor);
}

export interface StepTarget extends TargetConfiguration<StepOptions> {
  readonly name: string;
}

export type StepTargets = Partial<Record<Step, StepTarget>>;

/** The target that does each step for a project: the one with the inferred name, or else the first. */
export function stepTargets(targets: ProjectConfiguration['targets'] = {}, names: TargetNames): StepTargets {
  const found: StepTargets = {};
  for (const [name, target] of Object.entries(targets)) {
    // In a project.json, a target with no executor adds to the inferred one.
    const addsToInferred = target.executor === undefined && target.command === undefined;
    const step = addsToInferred ? STEP_NAMES.find((it) => names[it] === name) : stepOf(target);
    if (step && (!found[step] || name === names[step])) found[step] = { ...target, name };
  }
  return found;
}

const OVERRIDES = Object.keys({
  bndFile: true,
  sources: true,
  resources: true,
  classes: true,
  classpath: true,
  classesFolder: true,
  output: true,
  release: true,
  mergePlugins: true,
} satisfies Record<Exclude<keyof ProjectOverrides, 'instructions'>, true>) as (keyof ProjectOverrides)[];

/** Later options win. The keys come in a fixed order, so equal results have equal JSON. */
export function overridesOf(...options: (ProjectOverrides | undefined)[]): ProjectOverrides {
  const entries = OVERRIDES.map((key) => [key, options.findLast((it) => it?.[key] !== undefined)?.[key]]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** The steps describe one project between them: `bundle` must know where `compile` put the classes. */
export function projectOverrides({ compile, bundle, test }: StepTargets): ProjectOverrides {
  return overridesOf(test?.options, compile?.options, bundle?.options);
}

/** A project of Nx's graph that nx-bnd builds. */
export interface GraphProject extends Exclude<ProjectRequest, string> {
  readonly configuration: ProjectConfiguration;
  readonly steps: StepTargets;
}

export function graphProjects(projects: Iterable<ProjectConfiguration>, names: TargetNames): GraphProject[] {
  return [...projects].flatMap((configuration) => {
    const own = Object.entries(configuration.targets ?? {}).filter(([, target]) => stepOf(target));
    const steps = stepTargets(Object.fromEntries(own), names);
    if (own.length === 0 && configuration.metadata?.bnd === undefined) return [];
    return [{ folder: configuration.root, overrides: projectOverrides(steps), configuration, steps }];
  });
}
