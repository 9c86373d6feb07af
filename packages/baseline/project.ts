import { basename, join } from 'node:path';
import { openArchive } from '@nx-bnd/archive';
import type { BuildContext } from '@nx-bnd/build';
import { fail, type Report } from '@nx-bnd/diagnostics';
import { statOf } from '@nx-bnd/files';
import type { Instructions, Settings } from '@nx-bnd/instructions';
import type { PlannedBundle, Project } from '@nx-bnd/project';
import type { Artifact } from '@nx-bnd/repository';
import { headerClauses, versionOf } from './api/exports';
import { baseline, type BaselineRequest, type Candidate } from './baseline';
import { findPreviousRelease, historyOf, pinPreviousRelease, type Search } from './previous-release';
import type { BaselineOptions, BaselineResult, PreviousOptions } from './types';

export interface ProjectRequest extends Pick<BaselineRequest, 'root' | 'fixCommand'> {
  readonly build: BuildContext;
  readonly project: Project;
  readonly options: BaselineOptions & PreviousOptions;
  /** A JAR to judge in place of those that the project builds. */
  readonly jar?: string;
}

/** The usual source folders, for a folder that is no project of ours. */
export function conventionalSources(folder: string): string[] {
  return ['src/main/java', 'src/main/resources', 'src'].map((path) => join(folder, path));
}

export async function classpathOf(
  { build, project }: Pick<ProjectRequest, 'build' | 'project'>,
  settings: readonly Settings[],
): Promise<string[]> {
  const { resolvePath } = await import('@nx-bnd/instructions');
  const written = settings.flatMap((it) => it.clauses('-classpath').map(({ name }) => resolvePath(it.base, name)));
  // The bundles of one project may extend each other's types.
  const siblings = project.bundles.length > 1 ? project.bundles.map(({ path }) => path) : [];
  return [...siblings, ...(await build.classpath(project, 'main')).map(({ path }) => path), ...written].filter(statOf);
}

function instructionsFor(jar: string, { bundles, settings }: Project): Instructions {
  const name = headerClauses(openArchive(jar), 'Bundle-SymbolicName')[0]?.name;
  return (bundles.find(({ symbolicName }) => symbolicName === name) ?? settings).instructions;
}

/** How to find the previous release of the bundle that has these instructions. A POM's say comes on top of them. */
async function searchFor(
  { build, project, options }: Pick<ProjectRequest, 'build' | 'project' | 'options'>,
  own: Instructions,
  report: Report,
): Promise<Search> {
  const { instructionsOf } = await import('@nx-bnd/instructions');
  const setup = project.module && (await import('@nx-bnd/maven')).baselineSetup(project.module);
  const { base } = own;
  const instructions = setup
    ? { ...instructionsOf(setup.instructions, { base, parent: own, place: setup.place }), file: own.file }
    : own;
  const deployed = setup?.deployedTo && instructionsOf({ '-plugin': setup.deployedTo }, { base });
  return {
    defaultGroup: project.bndWorkspace && basename(project.bndWorkspace),
    ofModule: setup?.artifact,
    settings: await build.evaluate(instructions, report, project),
    options,
    repositories: () => build.repositories(project),
    deployed: deployed
      ? { repositories: () => build.repositoriesOf(deployed), isRequired: setup.place !== undefined }
      : undefined,
  };
}

export function requireBuilt(path: string): void {
  if (!statOf(path)) fail('baseline-not-found', `${path} does not exist`, { help: 'build the bundle first' });
}

/** What the baseline repositories hold of a bundle. It need not be built. */
export async function releasesOfBundle(
  build: BuildContext,
  project: Project,
  bundle: PlannedBundle,
): Promise<readonly Artifact[]> {
  const ignore = (): void => undefined;
  const search = await searchFor({ build, project, options: {} }, bundle.instructions, ignore);
  const subject = { name: bundle.symbolicName, version: versionOf(bundle.version) };
  return (await historyOf(subject, search, ignore)).releases;
}

/** Records the previous release of every bundle of the workspace, for `saveLock`. */
export async function pinPreviousReleases(build: BuildContext, report: Report): Promise<void> {
  const pins = build.workspace.projects.flatMap((project) =>
    project.bundles.map(async ({ symbolicName: name, version, path, instructions }) => {
      // The build reports the problems of the instructions.
      const search = await searchFor({ build, project, options: {} }, instructions, () => undefined);
      const subject = { name, version: versionOf(version), archive: statOf(path) && openArchive(path) };
      await pinPreviousRelease(subject, search, report);
    }),
  );
  await Promise.all(pins);
}

/** Judges the bundles that a project has built against their previous releases. */
export async function baselineProject(request: ProjectRequest, report: Report): Promise<BaselineResult[]> {
  const { project, options, jar } = request;
  const bundles = jar === undefined ? project.bundles : [{ path: jar, instructions: instructionsFor(jar, project) }];
  if (options.previousFile !== undefined && bundles.length > 1)
    fail(
      'baseline-option',
      `${project.name} makes ${bundles.length} bundles, so one file cannot be their previous release`,
      {
        help: 'name a file for each, as in -baseline: com.acme.api;file=api.jar, com.acme.impl;file=impl.jar',
      },
    );
  const candidates: (Candidate & { settings: Settings })[] = [];
  for (const { path, instructions } of bundles) {
    requireBuilt(path);
    const search = { ...(await searchFor(request, instructions, report)), jar: path };
    candidates.push({ newer: path, older: await findPreviousRelease(search, report), settings: search.settings });
  }
  const sourcepath = [
    ...project.main.sources,
    ...project.main.resources,
    ...(jar ? conventionalSources(project.folder) : []),
  ];
  const classpath = await classpathOf(
    request,
    candidates.map(({ settings }) => settings),
  );
  const javaRelease = (await import('@nx-bnd/build')).javaReleaseOf(project);
  // Where the compiler warns of internal packages, no client may count on them.
  const excludeInternal = options.excludeInternal ?? project.accessRules !== undefined;
  return baseline(
    {
      ...request,
      options: { ...options, excludeInternal },
      candidates,
      folder: project.folder,
      sourcepath,
      classpath,
      javaRelease,
    },
    report,
  );
}
