import { resolve } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';
import { remembered } from '@nx-bnd/files';
import type { ResolvedDependency, Resolver } from '@nx-bnd/maven';
import type { ClasspathEntry, MavenModule, Project, ProjectIndex, SourceSetName } from '@nx-bnd/project';
import {
  formatCoordinate,
  parseMavenRange,
  rangeAdmits,
  type Coordinate,
  type DeclaredDependency,
  type ModuleDependency,
  type ModuleRequest,
} from '@nx-bnd/repository';
import type { BuildContext } from '../context';

type SiblingPom = NonNullable<ReturnType<ModuleRequest['sibling']>>;

const nameOf = ({ group, artifact }: Coordinate): string => `${group}:${artifact}`;
const isMediated = ({ scope }: DeclaredDependency): boolean => scope !== 'system';

const NO_POM: SiblingPom = { packaging: 'jar', dependencies: [], managed: [] };
const poms = new WeakMap<MavenModule, SiblingPom>();

function pomOf({ module }: Project): SiblingPom {
  if (module === undefined) return NO_POM;
  if (!poms.has(module)) poms.set(module, { ...NO_POM, dependencies: module.dependencies });
  return poms.get(module)!;
}

/** Finds the project that makes an artifact, among those that are built before this one. */
function siblingsOf(project: Project): (coordinate: Coordinate) => Project | undefined {
  const found = new Map<string, Project>();
  const reached = new Set([project]);
  for (const { module, dependencies } of reached)
    for (const [name, folder] of module?.siblings ?? []) {
      if (found.has(name)) continue;
      const dependency = dependencies.find((it) => it.project.folder === folder);
      if (dependency === undefined || (dependency.step !== 'compile' && module !== project.module)) continue;
      found.set(name, dependency.project);
      reached.add(dependency.project);
    }
  return (coordinate) => {
    const sibling = found.get(nameOf(coordinate));
    const version = sibling?.module?.coordinate.version ?? coordinate.version;
    const isRange = /^[[(]/.test(coordinate.version);
    const fits = isRange
      ? rangeAdmits(parseMavenRange(coordinate.version) ?? [], version)
      : version === coordinate.version;
    return fits ? sibling : undefined;
  };
}

export function moduleRequest(project: Project, siblingOf = siblingsOf(project)): ModuleRequest {
  const { dependencies, managed } = project.module!;
  return {
    dependencies: dependencies.filter(isMediated),
    managed,
    sibling(coordinate) {
      const sibling = siblingOf(coordinate);
      return sibling && pomOf(sibling);
    },
  };
}

function fileOfSibling(
  sibling: Project,
  { coordinate, place }: Pick<DeclaredDependency, 'coordinate' | 'place'>,
): string {
  const { classifier, extension } = coordinate;
  if (extension === 'pom') return sibling.file;
  const made = sibling.module?.jars ?? sibling.bundles.map(({ path }) => ({ path, classifier: '' }));
  return (
    made.find((it) => it.classifier === classifier && it.path.endsWith(`.${extension}`))?.path ??
    fail('artifact-not-found', `${sibling.name} does not make ${formatCoordinate(coordinate)}`, {
      ...place,
      help: 'declare it as a dependency, with its type and classifier',
    })
  );
}

async function openResolver(context: BuildContext, project: Project): Promise<Resolver> {
  const module = project.module!;
  const repositories = await context.repositories(project);
  const siblingOf = siblingsOf(project);
  const onDisk = module.dependencies.filter((it) => !isMediated(it));
  const [mediated] = await Promise.all([
    repositories.modulePath(moduleRequest(project, siblingOf)),
    repositories.fetch(module.alsoFetched),
  ]);
  const all = [...mediated, ...onDisk.map((it) => ({ ...it, isDirect: true }))];
  const known = new Map<Pick<ModuleDependency, 'coordinate'>, { path: string; project?: Project }>();
  onDisk.forEach((it, index) =>
    known.set(all[mediated.length + index], { path: resolve(project.folder, it.systemPath ?? '') }),
  );
  const locate = async (wanted: readonly Pick<ModuleDependency, 'coordinate' | 'place'>[]): Promise<void> => {
    const published = wanted.filter((it) => {
      const sibling = known.has(it) ? undefined : siblingOf(it.coordinate);
      if (sibling) known.set(it, { path: fileOfSibling(sibling, it), project: sibling });
      return !known.has(it);
    });
    const files = await repositories.fetch(
      published.map((it) => ({ coordinate: formatCoordinate(it.coordinate), place: it.place })),
    );
    published.forEach((it, index) => known.set(it, { path: files[index].file }));
    context.supply(wanted.map((it) => known.get(it)!));
  };
  return {
    repositories,
    all,
    async dependencies(isWanted) {
      const wanted = all.filter(isWanted);
      await locate(wanted);
      return wanted.map((it): ResolvedDependency => ({ ...it, ...known.get(it)! }));
    },
    async file(artifact) {
      await locate([artifact]);
      return known.get(artifact)!.path;
    },
  };
}

const resolvers = new WeakMap<ProjectIndex, Map<Project, Promise<Resolver>>>();

export function resolverOf(context: BuildContext, project: Project): Promise<Resolver> {
  if (!resolvers.has(context.index)) resolvers.set(context.index, new Map());
  return remembered(resolvers.get(context.index)!, project, () => openResolver(context, project));
}

const SCOPES = {
  main: ['compile', 'provided', 'system'],
  packaged: ['compile', 'provided', 'system', 'runtime'],
  test: ['compile', 'provided', 'system', 'runtime', 'test'],
};

/** A module's class path as Maven has it. `packaged` is what its JARs may be made from. */
export async function moduleClasspath(
  context: BuildContext,
  project: Project,
  set: SourceSetName | 'packaged',
): Promise<ClasspathEntry[]> {
  const resolver = await resolverOf(context, project);
  const found = await resolver.dependencies(
    (it) => SCOPES[set].includes(it.scope) && it.coordinate.extension === 'jar',
  );
  return found.map(({ path, project: maker, coordinate, scope }) => ({
    path,
    project: maker,
    coordinate: scope === 'system' ? undefined : formatCoordinate(coordinate),
  }));
}
