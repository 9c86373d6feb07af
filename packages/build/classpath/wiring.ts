import { join } from 'node:path';
import { isFolder, once } from '@nx-bnd/files';
import { isSelected, selectors } from '@nx-bnd/instructions';
import {
  isOptional,
  Namespace,
  parseClauses,
  requirement as requirementOf,
  wantedName,
  type Headers,
  type Requirement,
  type Resource,
} from '@nx-bnd/osgi';
import { sourcedUnit, type Made, type Project, type ProjectIndex } from '@nx-bnd/project';
import { extendsApi, platformFor, Providers, wiringRequirements } from './providers';

/** A JAR that a project makes. */
export interface Wire {
  readonly project: Project;
  readonly path: string;
}

/** What a project's requirements come to in the workspace. */
export interface Wires {
  readonly made: Wire[];
  /** Those that only a repository can answer. */
  readonly open: Requirement[];
  /** The hosts whose fragments may add to their API, each with the requirement that leads to it. */
  readonly extensible: [host: Resource, wire: Requirement][];
}

export function isExtensible(headers: Headers | undefined): boolean {
  return headers?.get('Eclipse-ExtensibleAPI')?.trim().toLowerCase() === 'true';
}

/** The JAR of a project that makes a feature. */
export function featureJar({ outputFolder }: Pick<Project, 'outputFolder'>, id: string): string {
  return join(outputFolder, `${id}.jar`);
}

/** For `NAME.source`, the same requirement for `NAME`. */
export function sourcedRequirement(requirement: Requirement): Requirement | undefined {
  const name = requirement.namespace === Namespace.identity ? wantedName(requirement) : undefined;
  const binary = name && sourcedUnit(name);
  const filter = binary && requirement.directives.get('filter')!.replace(`=${name})`, () => `=${binary})`);
  return filter ? requirementOf(requirement.namespace, { filter }) : undefined;
}

/** A bnd project's exports are known only after its build, so its sources and instructions have to do. */
function seemsToExport({ project, bundle }: Made, name: string): boolean {
  if (!project.main.sources.some((folder) => isFolder(join(folder, ...name.split('.'))))) return false;
  if (project.bundles.length === 1) return true;
  const written = ['Export-Package', '-exportcontents'].map((key) => bundle.instructions.definitions.get(key)?.raw);
  return isSelected(selectors(parseClauses(written.join(','))), name);
}

function describedJar(project: Project): string | undefined {
  const { assembly, manifest, bundles } = project;
  return assembly?.makes === 'feature' ? featureJar(project, assembly.id) : manifest && bundles[0]?.path;
}

/** Wires plug-ins and features to the projects of the workspace. */
export class WorkspaceWiring {
  private readonly described: Providers<Wire & { readonly resource: Resource }>;
  private readonly calculated: readonly Made[];
  private readonly all = once(() => this.wireAll());

  constructor(private readonly index: ProjectIndex) {
    const { projects } = index;
    this.described = new Providers(
      projects.flatMap((project) => {
        const path = describedJar(project);
        return path && project.wiring ? [{ project, path, resource: project.wiring }] : [];
      }),
    );
    this.calculated = projects.flatMap((project) =>
      project.manifest ? [] : project.bundles.map((bundle) => ({ project, bundle })),
    );
  }

  of(project: Project): Wires {
    return this.all().get(project) ?? { made: [], open: [], extensible: [] };
  }

  /** The best first. `from` comes before all others, as with a package that it both exports and imports. */
  candidates(requirement: Requirement, from: Project): Wire[] {
    const described = this.described.of(requirement, platformFor(from.wiring!));
    if (described.length > 0) return described.sort((a, b) => Number(b.project === from) - Number(a.project === from));
    const name = wantedName(requirement) ?? '';
    const made =
      requirement.namespace === Namespace.package
        ? this.calculated.filter((it) => seemsToExport(it, name))
        : this.index.bundlesNamed(name, from).filter(({ project }) => project.manifest === undefined);
    return made.map(({ project, bundle }) => ({ project, path: bundle.path }));
  }

  /** What must be is wired first. What only may be is left out where it would close a cycle. */
  private wireAll(): Map<Project, Wires> {
    const projects = this.index.projects.filter(({ wiring }) => wiring);
    const all = new Map(projects.map((it): [Project, Wires] => [it, { made: [], open: [], extensible: [] }]));
    const leadsTo = (start: Project, goal: Project): boolean => {
      const reached = new Set([start]);
      for (const it of reached) all.get(it)?.made.forEach(({ project }) => reached.add(project));
      return reached.has(goal);
    };
    const wire = (from: Project, requirement: Requirement): void => {
      const { made, open, extensible } = all.get(from)!;
      const direct = this.candidates(requirement, from);
      const sourced = direct.length === 0 ? sourcedRequirement(requirement) : undefined;
      const candidates = sourced ? this.candidates(sourced, from) : direct;
      if (candidates[0]?.project === from) return;
      const chosen = candidates.find(({ project }) => !isOptional(requirement) || !leadsTo(project, from));
      if (chosen === undefined) return void open.push(requirement);
      made.push({ project: chosen.project, path: chosen.path });
      const seesApi = requirement.namespace === Namespace.package || requirement.namespace === Namespace.bundle;
      if (seesApi && isExtensible(chosen.project.manifest?.main))
        extensible.push([chosen.project.wiring!, requirement]);
    };
    for (const optional of [false, true])
      for (const project of projects)
        for (const it of wiringRequirements(project.wiring!)) if (isOptional(it) === optional) wire(project, it);
    for (const [from, { made, extensible }] of all)
      for (const [host, requirement] of extensible)
        for (const { project, path, resource } of this.described.fragmentsOf(host, platformFor(from.wiring!)))
          if (extendsApi(resource, requirement) && !leadsTo(project, from)) made.push({ project, path });
    return all;
  }
}

/** The projects that are built before this one. What only its tests need may come later. */
export function builtBefore(project: Project): Set<Project> {
  const reached = new Set([project]);
  for (const { dependencies } of reached)
    for (const it of dependencies) if (!it.step.startsWith('test')) reached.add(it.project);
  return reached;
}
