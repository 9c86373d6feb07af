import { join } from 'node:path';
import { isFolder } from '@nx-bnd/files';
import { isSelected, selectors } from '@nx-bnd/instructions';
import {
  compareVersions,
  matchesFilter,
  Namespace,
  parseClauses,
  parseFilter,
  type Capability,
  type Requirement,
  type Resource,
  type Version,
} from '@nx-bnd/osgi';
import { nameIn, WIRING, type Made, type Project, type ProjectIndex } from '@nx-bnd/project';

/** The resources of workspace projects or of repositories, by what they offer for wiring. */
export class Providers<T> {
  private readonly offers = new Map<string, { capability: Capability; provider: T }[]>();

  add({ capabilities }: Resource, provider: T): void {
    for (const capability of capabilities) {
      if (!WIRING.includes(capability.namespace)) continue;
      const key = `${capability.namespace}=${String(capability.attributes.get(capability.namespace))}`;
      this.offers.set(key, [...(this.offers.get(key) ?? []), { capability, provider }]);
    }
  }

  /** The highest version first, as a framework prefers (OSGi Core §3.8). */
  of(requirement: Requirement): T[] {
    const offers = this.offers.get(`${requirement.namespace}=${nameIn(requirement)}`) ?? [];
    if (offers.length === 0) return [];
    const filter = parseFilter(requirement.directives.get('filter') ?? '');
    const versionOf = ({ attributes }: Capability): Version =>
      (attributes.get('version') ?? attributes.get('bundle-version')) as Version;
    return offers
      .filter(({ capability }) => matchesFilter(filter, capability.attributes))
      .sort((left, right) => compareVersions(versionOf(right.capability), versionOf(left.capability)))
      .map(({ provider }) => provider);
  }
}

/** A bnd project's exports are known only after its build, so its sources and instructions have to do. */
function seemsToExport({ project, bundle }: Made, name: string): boolean {
  if (!project.main.sources.some((folder) => isFolder(join(folder, ...name.split('.'))))) return false;
  if (project.bundles.length === 1) return true;
  const written = ['Export-Package', '-exportcontents'].map((key) => bundle.instructions.definitions.get(key)?.raw);
  return isSelected(selectors(parseClauses(written.join(','))), name);
}

/** Wires the manifests of Eclipse projects to the projects of the workspace. */
export class WorkspaceWiring {
  private readonly plugins = new Providers<Project>();
  private readonly calculated: readonly Made[];

  constructor(private readonly index: ProjectIndex) {
    const { projects } = index;
    for (const project of projects) if (project.wiring) this.plugins.add(project.wiring, project);
    this.calculated = projects.flatMap((project) =>
      project.wiring ? [] : project.bundles.map((bundle) => ({ project, bundle })),
    );
  }

  /** `self` where the project provides it itself, as with a package that it both exports and imports. */
  provider(requirement: Requirement, from: Project): Made | 'self' | undefined {
    const plugins = this.plugins.of(requirement);
    if (plugins.includes(from)) return 'self';
    if (plugins.length > 0) return { project: plugins[0], bundle: plugins[0].bundles[0] };
    const name = nameIn(requirement);
    if (requirement.namespace === Namespace.package) return this.calculated.find((it) => seemsToExport(it, name));
    return this.index.bundlesNamed(name, from).find(({ project }) => project.wiring === undefined);
  }
}
