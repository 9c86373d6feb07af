import type { Aspect } from '@nx-bnd/build';
import type { Project } from '@nx-bnd/project';
import type { NxInput } from '../inputs';

/** What a task's key takes from the outputs of the tasks that come first. */
export function seenOutputs(project: Project, aspect: Aspect): NxInput[] {
  // The hash of an API covers what its project passes on, so direct dependencies are enough.
  if (aspect === 'api') return [{ dependentTasksOutputFiles: '**/*.api-hash' }];
  const isPassedOn = project.dependencies.some(
    ({ project: other }) => other.conventions.passesOnClasspath && other.dependencies.length > 0,
  );
  return [
    { dependentTasksOutputFiles: '**/*' },
    ...(isPassedOn ? [{ dependentTasksOutputFiles: '**/*.content-hash', transitive: true }] : []),
  ];
}
