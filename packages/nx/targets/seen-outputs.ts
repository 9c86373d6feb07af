import type { Aspect } from '@nx-bnd/build';
import type { Project } from '@nx-bnd/project';
import type { NxInput } from '../inputs';

const ALL_OUTPUTS = '**/*';

/** Whether a key with these inputs covers every byte that the direct dependencies make. */
export function seesContent(inputs: readonly NxInput[] = []): boolean {
  return inputs.some(
    (it) => typeof it === 'object' && 'dependentTasksOutputFiles' in it && it.dependentTasksOutputFiles === ALL_OUTPUTS,
  );
}

/** What a task's key takes from the outputs of the tasks that come first. */
export function seenOutputs(project: Project, aspect: Aspect): NxInput[] {
  // The hashes of an API and a surface cover what their project passes on, so direct dependencies are enough.
  if (aspect === 'api') return [{ dependentTasksOutputFiles: '**/*.api-hash' }];
  // The record of the project's own classes holds their digests. The API stands for the classes that it looks at.
  if (aspect === 'surface') return [{ dependentTasksOutputFiles: '**/{*.api-hash,*.surface-hash,classes.outputs}' }];
  const isPassedOn = project.dependencies.some(
    ({ project: other }) => other.conventions.passesOnClasspath && other.dependencies.length > 0,
  );
  return [
    { dependentTasksOutputFiles: ALL_OUTPUTS },
    ...(isPassedOn ? [{ dependentTasksOutputFiles: '**/*.content-hash', transitive: true }] : []),
  ];
}
