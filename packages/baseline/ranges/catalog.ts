import type { BuildContext } from '@nx-bnd/build';
import type { Report } from '@nx-bnd/diagnostics';
import { remembered } from '@nx-bnd/files';
import type { ClasspathEntry, Project } from '@nx-bnd/project';
import type { Artifact, Bundle, Repositories } from '@nx-bnd/repository';
import { releasesOfBundle } from '../project';

/** Maven's words for what comes before a release. */
const PRELIMINARY = /(?<![a-z])(?:alpha|beta|milestone|preview|rc|cr|ea|snapshot|[abm](?=\d))(?![a-z])/i;

const unfrozen = new WeakMap<BuildContext, Map<Repositories, Promise<Repositories>>>();

/** The other releases of something on the class path, oldest first. */
export interface Lineage {
  readonly earlier: readonly Artifact[];
  readonly later: readonly Artifact[];
}

const mavenVersion = (coordinate: string): string => coordinate.slice(coordinate.lastIndexOf(':') + 1);

/** No lock file pins the old releases that are only read here, so a frozen run may fetch them too. */
async function repositoriesFor(build: BuildContext, project: Project, report: Report): Promise<Repositories> {
  const repositories = await build.repositories(project);
  if (!repositories.choices.areFrozen) return repositories;
  if (!unfrozen.has(build)) unfrozen.set(build, new Map());
  return remembered(unfrozen.get(build)!, repositories, async () => {
    const { lock, ...options } = await build.repositoryOptions(project);
    return (await import('@nx-bnd/repository')).openRepositories(
      { ...options, lock: lock && { file: lock.file } },
      report,
    );
  });
}

/** All that the repositories are asked about the ranges of one project. It fetches no JAR but those of the class path. */
export class Catalog {
  private readonly lineages = new Map<ClasspathEntry, Promise<Lineage>>();

  private constructor(
    private readonly build: BuildContext,
    private readonly repositories: Repositories,
    /** The project's own bundles, and then its class path. */
    readonly entries: readonly ClasspathEntry[],
    /** What folders and indexes list. */
    readonly listed: readonly Bundle[],
  ) {}

  static async open(build: BuildContext, project: Project, report: Report): Promise<Catalog> {
    const { isSnapshot, isSynthetic } = await import('@nx-bnd/repository');
    const repositories = await repositoriesFor(build, project, report);
    const listed = (await Promise.all(repositories.all.map((it) => it.bundles()))).flat();
    const entries = [
      ...project.bundles.map(({ path }) => ({ path, project })),
      ...(await build.classpath(project, 'main', report)),
    ];
    const isRelease = (it: Bundle): boolean => !isSynthetic(it) && !isSnapshot(it.coordinate ?? it.version.qualifier);
    return new Catalog(build, repositories, entries, listed.filter(isRelease));
  }

  /** A Maven repository lists no packages, so it is asked for the other versions of what the code was compiled against. */
  lineageOf(entry: ClasspathEntry): Promise<Lineage> {
    return remembered(this.lineages, entry, async () => {
      const { compareMavenVersions } = await import('@nx-bnd/repository');
      const { found, current } = await this.versionsOf(entry);
      const versionOf = ({ coordinate }: Artifact): string => mavenVersion(coordinate!);
      const releases = found
        .filter((it) => it.coordinate !== undefined && !PRELIMINARY.test(versionOf(it)))
        .sort((left, right) => compareMavenVersions(versionOf(left), versionOf(right)));
      // What a project has released under its present version may lack what it has now.
      const isEarlier = (it: Artifact): boolean =>
        compareMavenVersions(versionOf(it), current) < (entry.project ? 1 : 0);
      return {
        earlier: releases.filter(isEarlier),
        later: releases.filter((it) => compareMavenVersions(versionOf(it), current) > 0),
      };
    });
  }

  private async versionsOf({
    path,
    project,
    coordinate,
  }: ClasspathEntry): Promise<{ found: readonly Artifact[]; current: string }> {
    if (project) {
      const bundle = project.bundles.find((it) => it.path === path) ?? project.bundles[0];
      const found = bundle ? await releasesOfBundle(this.build, project, bundle) : [];
      return { found, current: /^[\d.]*\d/.exec(bundle?.version ?? '')?.[0] ?? '0' };
    }
    if (coordinate === undefined) return { found: [], current: '' };
    const name = coordinate.slice(0, coordinate.lastIndexOf(':'));
    return { found: await this.repositories.find(name), current: mavenVersion(coordinate) };
  }
}
