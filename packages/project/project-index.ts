import { displayPath, fail } from '@nx-bnd/diagnostics';
import { resolvePath } from '@nx-bnd/instructions';
import { compareVersions, parseLooseVersion, rangeIncludes, ZERO_VERSION, type Version } from '@nx-bnd/osgi';
import type { Selection } from '@nx-bnd/repository';
import type { Wanted } from './path-entry';
import type { PathEntry, PlannedBundle, Project } from './model';

/** A bundle that the workspace makes. */
export interface Made {
  readonly project: Project;
  readonly bundle: PlannedBundle;
}

/** What a project puts on a class path. */
export interface Offer {
  readonly project: Project;
  readonly paths: readonly string[];
  /** Set where a repository may have a release that suits better. */
  readonly version?: Version;
}

/** Who asks. A project of a bnd workspace sees only that workspace, as under bnd. */
export type Asker = Pick<Project, 'folder' | 'bndWorkspace'>;

function addTo<T>(map: Map<string, T[]>, key: string, value: T): void {
  map.set(key, [...(map.get(key) ?? []), value]);
}

/** Where a project's own classes are. */
export function classFolders(project: Project, root: string): string[] {
  return project.overrides.classes?.map((path) => resolvePath(root, path)) ?? [project.main.classes];
}

/** Finds the projects that names and paths stand for. Nx's graph and the class paths both rest on it. */
export class ProjectIndex {
  private readonly bySymbolicName = new Map<string, Made[]>();
  private readonly byName = new Map<string, Project[]>();
  private readonly byPath = new Map<string, Offer>();

  constructor(
    private readonly root: string,
    readonly projects: readonly Project[],
  ) {
    for (const project of projects) {
      addTo(this.byName, project.name, project);
      this.byPath.set(project.folder, this.whole(project));
      for (const path of classFolders(project, root)) this.byPath.set(path, { project, paths: [path] });
      for (const bundle of project.bundles) {
        addTo(this.bySymbolicName, bundle.symbolicName, { project, bundle });
        for (const path of [bundle.path, bundle.maskedPath ?? bundle.path])
          this.byPath.set(path, { project, paths: [path] });
      }
    }
  }

  visibleTo(asker: Asker): Project[] {
    return this.projects.filter((project) => sees(asker, project));
  }

  bundlesNamed(symbolicName: string, asker: Asker): Made[] {
    return this.bySymbolicName.get(symbolicName)?.filter(({ project }) => sees(asker, project)) ?? [];
  }

  projectsNamed(name: string, asker: Asker): Project[] {
    return this.byName.get(name)?.filter((project) => sees(asker, project)) ?? [];
  }

  /** The project that writes this file or folder, or that lies in it. */
  at(path: string): Offer | undefined {
    return this.byPath.get(path);
  }

  offerFor(entry: PathEntry, wanted: Wanted, asker: Asker): Offer | undefined {
    if (wanted.kind === 'file') {
      const offer = this.at(wanted.path);
      return offer?.project.folder === asker.folder ? undefined : offer;
    }
    if (wanted.kind === 'maven' || wanted.kind === 'pattern') return undefined;
    const namesakes = this.bundlesNamed(entry.name, asker);
    const suiting = wanted.kind === 'release' && namesakes.length > 1 ? best(namesakes, wanted, asker) : namesakes;
    if (suiting.length === 0 && namesakes.length > 0) return undefined;
    const made = this.only(suiting, ({ project }) => project, entry);
    if (wanted.kind === 'release' && !wanted.isLatest && made) return release(made, wanted.selection, asker);
    if (made && wanted.kind !== 'project') return { project: made.project, paths: [made.bundle.path] };
    const project = made?.project ?? this.only(this.projectsNamed(entry.name, asker), (it) => it, entry);
    if (project === undefined) return undefined;
    if (wanted.kind === 'project') return { project, paths: classFolders(project, this.root) };
    // Under bnd, a name that no project's bundle has is looked up in the repositories.
    const meansBundle = project.conventions.competesWithReleases && project.bundles.length > 0;
    return meansBundle || project.folder === asker.folder ? undefined : this.whole(project);
  }

  private whole(project: Project): Offer {
    const jars = project.bundles.map(({ path }) => path);
    return { project, paths: jars.length > 0 ? jars : classFolders(project, this.root) };
  }

  private only<T>(found: readonly T[], projectOf: (it: T) => Project, { name, place }: PathEntry): T | undefined {
    if (found.length <= 1) return found[0];
    const folders = found.map((it) => displayPath(projectOf(it).folder, this.root));
    return fail('project-ambiguous', `${name} could mean ${folders.join(' or ')}`, {
      ...place,
      help: "give each its own Bundle-SymbolicName, or write the path of the project's folder",
    });
  }
}

function sees(asker: Asker, project: Project): boolean {
  return asker.bndWorkspace === undefined || asker.bndWorkspace === project.bndWorkspace;
}

const versionOf = ({ version }: PlannedBundle): Version => parseLooseVersion(version) ?? ZERO_VERSION;

/** Among bundles of one name, those of the version that a repository would give. */
function best(
  namesakes: readonly Made[],
  { selection, isLatest }: Extract<Wanted, { kind: 'release' }>,
  asker: Asker,
): Made[] {
  const order = (left: Made, right: Made): number =>
    compareVersions(versionOf(left.bundle), versionOf(right.bundle)) *
    (isLatest || selection.strategy === 'highest' ? -1 : 1);
  const suiting = namesakes.filter((made) => isLatest || release(made, selection, asker)).sort(order);
  return suiting.filter((made) => order(made, suiting[0]) === 0);
}

/** A project that names itself with a version means its own earlier release. */
function release({ project, bundle }: Made, { range, strategy }: Selection, asker: Asker): Offer | undefined {
  const version = versionOf(bundle);
  const suits =
    !range || (strategy === 'exact' ? compareVersions(version, range.low) === 0 : rangeIncludes(range, version));
  const isBroken = project.diagnostics.some(({ severity }) => severity === 'error');
  if ((!suits && !isBroken) || project.folder === asker.folder) return undefined;
  const competes = project.conventions.competesWithReleases && !isBroken;
  return { project, paths: [bundle.path], version: competes ? version : undefined };
}
