import { selector, type PlacedClause } from '@nx-bnd/instructions';
import type { PomElement } from '@nx-bnd/project';
import type { ModuleDependency } from '@nx-bnd/repository';
import { flagAt, textAt, textsAt } from '../model/element';

/** What each value of `includeScope` and `excludeScope` stands for. */
const SCOPES: Readonly<Record<string, readonly string[]>> = {
  compile: ['compile', 'provided', 'system'],
  runtime: ['compile', 'runtime'],
  provided: ['provided'],
  system: ['system'],
};

/** The filters that maven-dependency-plugin and maven-remote-resources-plugin share. */
export function dependencyFilter(configuration: PomElement, defaultScope = 'test'): (it: ModuleDependency) => boolean {
  const passes = (name: string, matches: (written: string) => boolean): boolean => {
    const included = textsAt(configuration, `include${name}`);
    return (included.length === 0 || included.some(matches)) && !textsAt(configuration, `exclude${name}`).some(matches);
  };
  return ({ coordinate: { group, artifact, extension, classifier }, scope, isDirect }) =>
    (isDirect || !flagAt(configuration, 'excludeTransitive')) &&
    (SCOPES[textAt(configuration, 'includeScope') ?? defaultScope]?.includes(scope) ?? true) &&
    !SCOPES[textAt(configuration, 'excludeScope') ?? '']?.includes(scope) &&
    passes('GroupIds', (it) => group.startsWith(it)) &&
    passes('ArtifactIds', (it) => it === artifact) &&
    passes('Types', (it) => it === extension) &&
    passes('Classifiers', (it) => it === classifier);
}

function valuesOf({ coordinate, scope, optional }: ModuleDependency): Record<string, string[] | undefined> {
  const { group, artifact, version, classifier, extension } = coordinate;
  return {
    groupId: [group],
    artifactId: [artifact],
    version: [version],
    scope: [scope],
    type: extension === 'jar' ? ['jar', 'bundle'] : [extension],
    classifier: [classifier],
    optional: [String(optional)],
  };
}

function fits(pattern: string, values: readonly string[]): boolean {
  const { negated, matches } = selector(pattern);
  return values.some(matches) !== negated;
}

/** What each clause of `Embed-Dependency` or `excludeDependencies` selects. One with a `!` keeps it from later ones. */
export function selectByClauses(
  clauses: readonly PlacedClause[],
  dependencies: readonly ModuleDependency[],
): [PlacedClause, ModuleDependency[]][] {
  let left = dependencies;
  return clauses.flatMap((clause): [PlacedClause, ModuleDependency[]][] => {
    const matched = left.filter((dependency) => {
      const values = valuesOf(dependency);
      const conditions = [['artifactId', clause.name.replace(/^!/, '')], ...clause.params];
      return conditions.every(([key, pattern]) => values[key] === undefined || fits(pattern, values[key]));
    });
    if (!clause.name.startsWith('!')) return [[clause, matched]];
    left = left.filter((it) => !matched.includes(it));
    return [];
  });
}
