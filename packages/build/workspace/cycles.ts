import { error, type Diagnostic } from '@nx-bnd/diagnostics';
import type { Dependency, Project } from '@nx-bnd/project';
import { dependenciesUpTo } from '../steps/table';

/** A test may use what depends on its own project, since no bundle waits for a test. */
function buildDependencies(project: Project): Dependency[] {
  return dependenciesUpTo(project, 'bundle');
}

/** Peels off the projects that can be built. Those that stay lie on a cycle or depend on one. */
function unbuildable(projects: readonly Project[]): Set<Project> {
  const waiting = new Map(projects.map((project) => [project, buildDependencies(project).length]));
  const dependents = new Map(projects.map((project) => [project, [] as Project[]]));
  for (const project of projects)
    for (const dependency of buildDependencies(project)) dependents.get(dependency.project)!.push(project);
  const ready = projects.filter((project) => waiting.get(project) === 0);
  for (const project of ready) {
    waiting.delete(project);
    for (const dependent of dependents.get(project)!) {
      waiting.set(dependent, waiting.get(dependent)! - 1);
      if (waiting.get(dependent) === 0) ready.push(dependent);
    }
  }
  return new Set(waiting.keys());
}

function shortestWayBack(start: Project, among: ReadonlySet<Project>): Dependency[] | undefined {
  const ways = new Map<Project, Dependency[]>([[start, []]]);
  for (const [project, way] of ways)
    for (const dependency of buildDependencies(project)) {
      if (dependency.project === start) return [...way, dependency];
      if (among.has(dependency.project) && !ways.has(dependency.project))
        ways.set(dependency.project, [...way, dependency]);
    }
  return undefined;
}

/** An error for each project that needs itself, at the entry by which the cycle leaves it. */
export function findCycles(projects: readonly Project[]): Map<Project, Diagnostic> {
  const suspects = unbuildable(projects);
  const errors = new Map<Project, Diagnostic>();
  for (const project of suspects) {
    const way = shortestWayBack(project, suspects);
    if (way === undefined) continue;
    const path = [project, ...way.map((it) => it.project)].map(({ name }) => name).join(' → ');
    errors.set(
      project,
      error('project-cycle', `${project.name} needs itself: ${path}`, {
        file: way[0].place?.file ?? project.file,
        line: way[0].place?.line,
        help: 'remove one of these dependencies, or move what they share into a project of its own',
      }),
    );
  }
  return errors;
}
