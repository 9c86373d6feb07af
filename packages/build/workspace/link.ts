import { diagnose, type Diagnostic } from '@nx-bnd/diagnostics';
import { once } from '@nx-bnd/files';
import type { Input } from '@nx-bnd/instructions';
import type { Draft } from '@nx-bnd/kinds';
import {
  ProjectIndex,
  type Dependency,
  type PathRequest,
  type Project,
  type Step,
  type WorkspaceOptions,
} from '@nx-bnd/project';
import { WorkspaceWiring } from '../classpath/wiring';
import { RepositoryInputs } from '../repository-inputs';
import type { Writer } from '../steps/step';
import { byStep, STEP_NAMES, STEPS } from '../steps/table';
import { StepReads } from './step-reads';

/** A project whose lists are still being filled: projects refer to each other, so all must exist first. */
export interface OpenProject extends Project {
  readonly dependencies: Dependency[];
  readonly diagnostics: Diagnostic[];
  readonly inputs: Record<Step, Input[]>;
  hasDependents: boolean;
  hasLookups: boolean;
  outputs: Project['outputs'];
  readonly requests: Record<Step, PathRequest[]>;
}

/** Sets the projects among each other: who needs whom, and what each step reads and writes. */
export function link(root: string, options: WorkspaceOptions, drafts: readonly Draft[]): OpenProject[] {
  const projects = drafts.map(open);
  const index = new ProjectIndex(root, projects);
  const repositories = new RepositoryInputs(root, options, projects);
  const shared = {
    root,
    options,
    index,
    repositories,
    reached: new Map(),
    wiring: once(() => new WorkspaceWiring(index)),
  };
  projects.forEach((project, position) => {
    for (const step of STEP_NAMES) {
      const reads = new StepReads(project, step, shared);
      try {
        reads.inputs(...(drafts[position].read[step] ?? []));
        STEPS[step].reads(project, reads);
      } catch (thrown) {
        project.diagnostics.push(diagnose(thrown));
      }
    }
  });
  const needed = new Set(projects.flatMap(({ dependencies }) => dependencies.map(({ project }) => project)));
  for (const project of projects.filter((it) => needed.has(it))) {
    project.hasDependents = true;
    project.outputs = outputsOf(project);
  }
  return projects;
}

function open({ outline }: Draft): OpenProject {
  return {
    ...outline,
    dependencies: [],
    diagnostics: [...outline.diagnostics],
    inputs: byStep(() => []),
    requests: byStep(() => []),
    hasDependents: false,
    hasLookups: false,
    outputs: outputsOf({ ...outline, hasDependents: false }),
  };
}

function outputsOf(project: Writer): Project['outputs'] {
  return byStep((step) => STEPS[step].writes(project));
}
