import { PLUGIN } from '../options';
import type { ProjectContext, Targets } from './context';

export function publishTargets({ project, names }: ProjectContext): Targets {
  if (project.bundles.length === 0) return {};
  const publish = {
    executor: `${PLUGIN}:publish`,
    dependsOn: [names.bundle],
    cache: false,
    metadata: { description: 'Put the bundle into a repository' },
  };
  // `nx release publish` runs the target of this name.
  return { [names.publish]: publish, 'nx-release-publish': publish };
}
