import { inputsUpTo } from '@nx-bnd/build';
import { restoreVariable, toNxInputs } from '../inputs';
import { PLUGIN } from '../options';
import type { ProjectContext, Targets } from './context';

export const RANGES_EXECUTOR = `${PLUGIN}:check-ranges`;

/** Holds a digest of what the repositories have, or else a value that no cache has seen. See `range-keys.ts`. */
export function rangesVariable(projectRoot: string): string {
  return restoreVariable(projectRoot, 'ranges');
}

/** Holds such a value for all projects at once, in a run that leads to none of them. Nx copies each variable for each task. */
export const ALL_RANGES_VARIABLE = 'NX_BND_INPUTS_RANGES';

export function rangesTargets({ root, projectRoot, project, names }: ProjectContext): Targets {
  if (project.bundles.length === 0) return {};
  // The bundle stands for its sources. The instructions count by themselves, since the output names their lines.
  const instructions = inputsUpTo(project, 'bundle').filter(({ kind }) => kind === 'file' || kind === 'env');
  return {
    [names['check-ranges']]: {
      executor: RANGES_EXECUTOR,
      dependsOn: [names.bundle],
      cache: true,
      inputs: [
        ...toNxInputs(root, instructions),
        { dependentTasksOutputFiles: '**/*', transitive: true },
        { env: rangesVariable(projectRoot) },
        { env: ALL_RANGES_VARIABLE },
      ],
      outputs: [],
      metadata: { description: 'Link the bundle against the lowest versions that it accepts' },
    },
  };
}
