import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openArchive } from '@nx-bnd/archive';
import type { BuildContext } from '@nx-bnd/build';
import { at, collect, displayPath, fail, hasErrors, type Report } from '@nx-bnd/diagnostics';
import { isFile } from '@nx-bnd/files';
import { instructionsOf, type PlacedClause, type Settings } from '@nx-bnd/instructions';
import {
  clause,
  compareVersions,
  describeBundle,
  Headers,
  formatVersion,
  parseLooseVersion,
  type Resource,
} from '@nx-bnd/osgi';
import type { Project } from '@nx-bnd/project';
import { viewSettings } from '@nx-bnd/repository';
import { localDestination, openDestination } from './destinations';
import { mavenParts } from './maven-parts';
import { deployRepository, parentPublications, resourceOf } from './module-parts';
import { isLocalRelease } from './maven-release';
import type { Destination, Provenance, Publication, Published, PublishOptions } from './types';
import { wrapJar } from './wrap';

/** A JAR that has been built, by `project` or by anything else. */
export interface Subject {
  readonly path: string;
  readonly project?: Project;
}

interface Shipment {
  readonly publication: Publication;
  readonly destination: Destination;
}

/** Gives what went out, even if a later delivery failed. If any would be refused, none is made. */
export async function publish(
  context: BuildContext,
  subjects: readonly Subject[],
  options: PublishOptions,
  report: Report,
): Promise<Published[]> {
  const { value: shipments, diagnostics } = await collect((report) => plan(context, subjects, options, report));
  diagnostics.forEach(report);
  if (shipments === undefined || hasErrors(diagnostics)) return [];
  const { dryRun = false, force = false, development = false } = options;
  const send = async ({ publication, destination }: Shipment, dryRun: boolean): Promise<Published> => {
    const { symbolicName, version } = publication.resource;
    const replaceReleases = force || development || destination.isDevelopment;
    const delivery = await destination.publish(publication, { dryRun, replaceReleases });
    return { symbolicName, version: formatVersion(version), repository: destination.name, ...delivery };
  };
  const sendAll = async (dryRun: boolean): Promise<Published[]> => {
    const published: Published[] = [];
    for (const shipment of shipments) {
      const { value, diagnostics } = await collect(() => send(shipment, dryRun));
      diagnostics.forEach(report);
      if (value) published.push(value);
      else if (!dryRun) break;
    }
    return published;
  };
  if (dryRun || shipments.length > 1) {
    const foreseen = await sendAll(true);
    if (dryRun) return foreseen;
    if (foreseen.length < shipments.length) return [];
  }
  const published = await sendAll(false);
  const isWhole = published.length === shipments.length;
  const archives = new Set(shipments.map(({ destination }) => destination).filter((it) => it.finish));
  // An archive that lacks a bundle must not pass for the release.
  if (!isWhole) return published.filter((_, index) => !archives.has(shipments[index].destination));
  for (const archive of archives) await archive.finish!();
  return published;
}

async function plan(
  context: BuildContext,
  subjects: readonly Subject[],
  options: PublishOptions,
  report: Report,
): Promise<Shipment[]> {
  const shipments: Shipment[] = [];
  const parents = new Set<string>();
  const archives = new Map<string, Destination>();
  for (const subject of subjects) {
    const settings = await settingsOf(subject, context, report);
    const destinations = await destinationsOf(settings, subject.project, context, options, archives);
    if (destinations.length === 0) continue;
    const { provenance, ...bundle } = await prepare(subject, settings, options, report);
    for (const destination of destinations) {
      const maven =
        destination.maven &&
        (await mavenParts(provenance, destination.maven, { context, groupId: options.groupId, report }));
      for (const publication of maven && subject.project ? await parentPublications(subject.project, maven) : []) {
        const key = `${destination.name} ${publication.maven!.groupId}:${publication.maven!.artifactId}`;
        if (parents.size < parents.add(key).size) shipments.push({ publication, destination });
      }
      shipments.push({ publication: { ...bundle, maven }, destination });
    }
  }
  return shipments;
}

export function subjectsOf(project: Project): Subject[] {
  // A module's further JARs go along with its main one.
  return project.bundles.slice(0, project.module ? 1 : undefined).map(({ path }) => ({ path, project }));
}

async function settingsOf({ path, project }: Subject, context: BuildContext, report: Report): Promise<Settings> {
  const { root } = context.workspace;
  const planned =
    project?.bundles.find((bundle) => bundle.path === path)?.instructions ?? project?.settings.instructions;
  const shared = join(root, 'cnf/build.bnd');
  const instructions =
    planned ?? (isFile(shared) ? await context.load(shared, report) : instructionsOf({}, { base: root }));
  return context.evaluate(instructions, report, project);
}

/** An empty `-releaserepo` keeps a project from being published, as in bnd. */
async function destinationsOf(
  settings: Settings,
  project: Project | undefined,
  context: BuildContext,
  options: PublishOptions,
  archives: Map<string, Destination>,
): Promise<Destination[]> {
  const {
    root,
    options: { repositories = [] },
  } = context.workspace;
  const deployed = project?.module && (await deployRepository(project.module));
  if (deployed?.length === 0) return [];
  const written: PlacedClause[] =
    deployed?.map(({ params }) => clause(params.get('name')!)) ?? settings.clauses('-releaserepo');
  if (written.length === 0 && settings.definition('-releaserepo')) return [];
  const { client } = await context.repositories(project);
  const connection = await context.repositoryOptions(project);
  const surroundings = {
    plugins: [...(deployed ?? []), ...(project?.module ? project.settings : settings).merged('-plugin')],
    base: project?.bndWorkspace ?? root,
    repositories,
    root,
    client,
    isLocalRelease: () => options.staysLocal ?? isLocalRelease(settings),
    localRepository: () => viewSettings(connection, () => undefined).localRepository,
    archives,
    runStart: options.runStart,
  };
  if (options.repository !== undefined) {
    const wanted = written.find(({ name }) => name === options.repository) ?? clause(options.repository);
    return [openDestination(wanted, options.cwd, surroundings)];
  }
  if (written.length === 0 && isLocalRelease(settings))
    return [localDestination('local', surroundings.localRepository())];
  if (written.length === 0)
    fail('no-release-repository', `nothing says where to publish${project ? ` ${project.name}` : ''}`, {
      file: project?.file,
      help: `pass --repository with a name, a URL or a path, or set ${project?.module ? '<distributionManagement>' : '-releaserepo'}`,
    });
  return written.map((wanted) => openDestination(wanted, settings.base, surroundings));
}

async function prepare(
  { path, project }: Subject,
  settings: Settings,
  options: PublishOptions,
  report: Report,
): Promise<Publication & { provenance: Provenance }> {
  if (!isFile(path))
    fail('nothing-to-publish', `there is no ${displayPath(path, options.cwd)} to publish`, { help: 'build it first' });
  const archive = openArchive(path);
  if (project?.module && !archive.manifest?.main.has('Bundle-SymbolicName')) {
    const provenance = { archive, headers: archive.manifest?.main ?? new Headers(), settings, project };
    return { jar: readFileSync(path), resource: resourceOf(project.module.coordinate), provenance };
  }
  const { jar, manifest } = archive.manifest?.main.has('Bundle-SymbolicName')
    ? { jar: readFileSync(path), manifest: archive.manifest }
    : await wrapJar(archive, options, report);
  const resource =
    at({ file: path }, () => describeBundle(manifest)) ??
    fail('not-a-bundle', `${archive.name} has an empty Bundle-SymbolicName`, { file: path, help: 'give it a name' });
  checkIdentity(resource, options);
  return { jar, resource, provenance: { archive, headers: manifest.main, settings, project } };
}

/** A release under another name or version than the one that was asked for could not be taken back. */
function checkIdentity({ symbolicName, version }: Resource, options: PublishOptions): void {
  const wanted = options.bundleVersion === undefined ? version : parseLooseVersion(options.bundleVersion);
  if (
    wanted === undefined ||
    compareVersions(wanted, version) !== 0 ||
    (options.symbolicName ?? symbolicName) !== symbolicName
  )
    fail(
      'publish-identity',
      `the bundle is ${symbolicName} ${formatVersion(version)}, which is not what the options say`,
      {
        help: 'the options for the name and the version are for plain Java: change the headers of a bundle instead',
      },
    );
}

const VERBS = {
  added: ['published', 'would publish'],
  replaced: ['replaced', 'would replace'],
  unchanged: ['already published:', 'already published:'],
} as const;

/** One line for each. */
export function describePublished(published: readonly Published[], { dryRun, cwd }: PublishOptions): string {
  const lines = published.map(({ action, symbolicName, version, coordinate, location }) => {
    const where = /^https?:/.test(location) ? location : displayPath(location, cwd);
    return `${VERBS[action][dryRun ? 1 : 0]} ${coordinate ?? `${symbolicName} ${version}`} at ${where}`;
  });
  return lines.join('\n');
}
