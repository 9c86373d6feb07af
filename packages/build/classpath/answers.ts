import type { Input } from '@nx-bnd/instructions';
import type { Project, SourceSetName } from '@nx-bnd/project';
import type { Batch } from '../batch';

/** The class path as it resolves now. A project's JAR counts by its name alone, as its fingerprint tells the rest. */
export async function classpathAnswers(
  project: Project,
  set: SourceSetName,
  { context }: Batch,
): Promise<(Input | string)[]> {
  const entries = await context.classpath(project, set, () => undefined);
  return entries.map(({ path, project: maker }) => (maker ? path : { kind: 'file', path }));
}
