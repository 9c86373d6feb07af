import { ASPECTS, dependenciesUpTo, stepsIn, stepsUpTo, type Aspect } from '@nx-bnd/build';
import { hasErrors } from '@nx-bnd/diagnostics';
import type { Project, Step } from '@nx-bnd/project';
import { filesetOf, type NxInput } from '../inputs';

const ALL_OUTPUTS = '**/*';

// The hashes of an API and a surface cover what their project passes on, so direct dependencies are enough.
const NARROW = {
  api: { glob: '**/*.api-hash', file: /\.api-hash$/ },
  // The record of the project's own classes holds their digests. The API stands for the classes that it looks at.
  surface: {
    glob: '**/{*.api-hash,*.surface-hash,classes.outputs}',
    file: /\.(api|surface)-hash$|[\\/]classes\.outputs$/,
  },
};

/** Whether a key with these inputs covers every byte that the direct dependencies make. */
export function seesContent(inputs: readonly NxInput[] = []): boolean {
  return inputs.some(
    (it) => typeof it === 'object' && 'dependentTasksOutputFiles' in it && it.dependentTasksOutputFiles === ALL_OUTPUTS,
  );
}

export interface SeenOutputs {
  readonly aspects: readonly Aspect[];
  /** Not only of the direct dependencies. */
  readonly isTransitive: boolean;
}

/** What a key with these inputs takes. A glob of the user's may match anything. */
export function outputsSeenBy(inputs: readonly NxInput[] = []): SeenOutputs {
  const objects = inputs.filter((it) => typeof it === 'object');
  const globs = objects.filter((it) => 'dependentTasksOutputFiles' in it);
  const files = objects.filter((it) => 'fileset' in it);
  const aspects = globs.flatMap(({ dependentTasksOutputFiles: glob }): Aspect[] =>
    glob === NARROW.api.glob ? ['api'] : glob === NARROW.surface.glob ? ['api', 'surface'] : [...ASPECTS],
  );
  for (const { fileset } of files)
    if (NARROW.surface.file.test(fileset)) aspects.push(NARROW.api.file.test(fileset) ? 'api' : 'surface');
  return { aspects, isTransitive: globs.some((it) => it.transitive) };
}

/**
 * The same as `seenOutputs`, with each file named. For a glob, Nx plans the task anew from the whole task graph, at each
 * level of it. Undefined if there is no file, since only the glob then makes Nx wait for another plugin's task.
 */
export function namedOutputs(root: string, project: Project, step: Step, aspect: Aspect): NxInput[] | undefined {
  if (aspect === 'content' || hasErrors(project.diagnostics)) return undefined;
  const outputs = [
    ...stepsIn(project, stepsUpTo(step).slice(0, -1)).flatMap((it) => project.outputs[it]),
    ...dependenciesUpTo(project, step).flatMap((it) => it.project.outputs.bundle),
  ];
  const seen = outputs.filter(({ path }) => NARROW[aspect].file.test(path));
  const filesets = seen.flatMap(({ path }) => filesetOf(root, { kind: 'file', path }) ?? []);
  if (seen.length === 0 || filesets.length < seen.length) return undefined;
  return filesets.map((fileset) => ({ fileset, includeIgnored: true }));
}

/** What a task's key takes from the outputs of the tasks that come first. */
export function seenOutputs(project: Project, aspect: Aspect): NxInput[] {
  if (aspect !== 'content') return [{ dependentTasksOutputFiles: NARROW[aspect].glob }];
  const isPassedOn = project.dependencies.some(
    ({ project: other }) => other.conventions.passesOnClasspath && other.dependencies.length > 0,
  );
  return [
    { dependentTasksOutputFiles: ALL_OUTPUTS },
    ...(isPassedOn ? [{ dependentTasksOutputFiles: '**/*.content-hash', transitive: true }] : []),
  ];
}
