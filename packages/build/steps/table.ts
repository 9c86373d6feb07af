import type { Input } from '@nx-bnd/instructions';
import type { Dependency, Project, Step } from '@nx-bnd/project';
import { bundle } from './bundle';
import { compile } from './compile';
import type { StepDefinition } from './step';
import { test } from './test';
import { testOsgi } from './test-osgi';

/** Each step comes after those that it covers. */
export const STEPS: Readonly<Record<Step, StepDefinition>> = { compile, bundle, test, 'test-osgi': testOsgi };

export const STEP_NAMES = Object.keys(STEPS) as Step[];

/** `step`, and before it those whose inputs count for it. */
export function stepsUpTo(step: Step): Step[] {
  return [...STEPS[step].covers, step];
}

export function inputsUpTo(project: Project, step: Step): Input[] {
  return stepsUpTo(step).flatMap((it) => project.inputs[it]);
}

export function dependenciesUpTo(project: Project, step: Step): Dependency[] {
  const steps = stepsUpTo(step);
  return project.dependencies.filter((it) => steps.includes(it.step));
}

export function byStep<T>(valueOf: (step: Step) => T): Record<Step, T> {
  return Object.fromEntries(STEP_NAMES.map((step) => [step, valueOf(step)])) as Record<Step, T>;
}
