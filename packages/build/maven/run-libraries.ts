import type { ClasspathEntry, Project } from '@nx-bnd/project';
import { formatCoordinate } from '@nx-bnd/repository';
import type { BuildContext } from '../context';
import { resolverOf } from './module-path';

/** What a `.bndrun` in a module may use besides the module's JARs: its dependencies, as under bnd's Maven plugins. */
export async function runLibraries(context: BuildContext, project: Project): Promise<ClasspathEntry[]> {
  const { runScopes } = await import('@nx-bnd/maven');
  const scopes = runScopes(project.module!);
  const resolver = await resolverOf(context, project);
  const found = await resolver.dependencies((it) => scopes.includes(it.scope) && it.coordinate.extension === 'jar');
  return found.map(({ path, project: maker, coordinate }) => ({
    path,
    project: maker,
    coordinate: formatCoordinate(coordinate),
  }));
}
