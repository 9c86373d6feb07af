import { PLUGIN } from '../options';
import type { ProjectContext, Targets } from './context';

export function baselineTargets({ project, names }: ProjectContext): Targets {
  if (project.bundles.length === 0) return {};
  return {
    [names.baseline]: {
      executor: `${PLUGIN}:baseline`,
      dependsOn: [names.bundle],
      // A new release can appear in the baseline repository at any time.
      cache: false,
      metadata: { description: 'Compare the API with the previous release' },
    },
  };
}
