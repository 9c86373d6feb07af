import { remembered } from '@nx-bnd/files';
import type { Input } from '@nx-bnd/instructions';
import type { Dependency, Project, Step } from '@nx-bnd/project';
import { bundle } from './bundle';
import { compile } from './compile';
import { generate } from './generate';
import type { StepDefinition } from './step';
import { test } from './test';
import { testOsgi } from './test-osgi';

/** Each step comes after those that it covers. */
export const STEPS: Readonly<Record<Step, StepDefinition>> = { generate, compile, bundle, test, 'test-osgi': testOsgi };

export const STEP_NAMES = Object.keys(STEPS) as Step[];

const upTo = new Map<Step, Step[]>();

/** `step`, and before it those whose inputs count for it. */
export function stepsUpTo(step: Step): Step[] {
  return remembered(upTo, step, () => [...new Set([...STEPS[step].covers.flatMap(stepsUpTo), step])]);
}

/** Those of `steps` that the project has. */
export function stepsIn(project: Project, steps: readonly Step[]): Step[] {
  return steps.filter((step) => !STEPS[step].isOptional || STEPS[step].appliesTo(project));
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
