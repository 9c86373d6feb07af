import { fail } from '@nx-bnd/diagnostics';
import type { MavenModule, PomElement } from '@nx-bnd/project';
import { nameOf, toDependency, type DeclaredDependency, type ManagedDependency } from '@nx-bnd/repository';
import { declarationOf, type EffectivePom } from '../model/effective';

type Versions = Pick<MavenModule, 'dependencies' | 'managed'>;

export function managedByName({ managed }: EffectivePom): Map<string, ManagedDependency> {
  return new Map([...managed.values()].map((it) => [nameOf(toDependency(it).coordinate), it]));
}

export function requireVersion<T extends DeclaredDependency>(dependency: T): T {
  const { group, artifact, version } = dependency.coordinate;
  if (!group || !artifact)
    fail('pom-invalid', `this dependency has no <${group ? 'artifactId' : 'groupId'}>`, {
      ...dependency.place,
      help: 'add it',
    });
  if (!version)
    fail('pom-invalid', `${group}:${artifact} has no version`, {
      ...dependency.place,
      help: 'add <version>, or list it in <dependencyManagement>',
    });
  return dependency;
}

/** An artifact that a plugin's configuration names. Without a version, it has that of the module's dependency. */
export function namedArtifact(item: PomElement, { dependencies, managed }: Versions): DeclaredDependency {
  const named = toDependency(declarationOf(item));
  const { group, artifact } = named.coordinate;
  const version =
    named.coordinate.version ||
    dependencies.find(({ coordinate }) => coordinate.group === group && coordinate.artifact === artifact)?.coordinate
      .version ||
    (managed.get(nameOf(named.coordinate)) ?? managed.get(`${group}:${artifact}`))?.version;
  return requireVersion({ ...named, coordinate: { ...named.coordinate, version: version ?? '' } });
}

/** A `<resourceBundle>`: `group:artifact:version[:type[:classifier]]`. */
export function resourceBundle({ name, text, place }: PomElement, versions: Versions): DeclaredDependency {
  const parts = text.split(':');
  const children = ['groupId', 'artifactId', 'version', 'type', 'classifier'].map((it, index) => ({
    name: it,
    text: parts[index] ?? '',
    attributes: {},
    children: [],
  }));
  return namedArtifact({ name, text: '', attributes: {}, children, place }, versions);
}
