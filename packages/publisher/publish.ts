import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openArchive } from '@nx-bnd/archive';
import { at, collect, displayPath, fail, type Report } from '@nx-bnd/diagnostics';
import { isFile } from '@nx-bnd/files';
import { instructionsOf, type Settings } from '@nx-bnd/instructions';
import { clause, describeBundle, formatVersion } from '@nx-bnd/osgi';
import type { BuildContext, Project } from '@nx-bnd/workspace';
import { openDestination } from './destinations';
import { mavenParts } from './maven-parts';
import type { Destination, MavenParts, Publication, Published, PublishOptions } from './types';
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
  const shipments: Shipment[] = [];
  for (const subject of subjects) {
    const settings = await settingsOf(subject, context, report);
    const destinations = await destinationsOf(settings, subject.project, context, options);
    if (destinations.length === 0) continue;
    const publication = await prepare(subject, settings, context, options, report);
    shipments.push(...destinations.map((destination) => ({ publication, destination })));
  }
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
    if (foreseen.length < shipments.length) return [];
    if (dryRun) return foreseen;
  }
  return sendAll(false);
}

export function subjectsOf(project: Project): Subject[] {
  return project.bundles.map(({ path }) => ({ path, project }));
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
): Promise<Destination[]> {
  const {
    root,
    options: { repositories = [] },
  } = context.workspace;
  const written = settings.clauses('-releaserepo');
  if (written.length === 0 && settings.definition('-releaserepo')) return [];
  const { client } = await context.repositories(project);
  const surroundings = {
    plugins: settings.merged('-plugin'),
    base: project?.bndWorkspace ?? root,
    repositories,
    root,
    client,
  };
  if (options.repository !== undefined) {
    const wanted = written.find(({ name }) => name === options.repository) ?? clause(options.repository);
    return [openDestination(wanted, options.cwd, surroundings)];
  }
  if (written.length === 0)
    fail('no-release-repository', `nothing says where to publish${project ? ` ${project.name}` : ''}`, {
      file: project?.file,
      help: 'pass --repository with a name, a URL or a path, or set -releaserepo',
    });
  return written.map((wanted) => openDestination(wanted, settings.base, surroundings));
}

async function prepare(
  { path, project }: Subject,
  settings: Settings,
  context: BuildContext,
  options: PublishOptions,
  report: Report,
): Promise<Publication> {
  if (!isFile(path))
    fail('nothing-to-publish', `there is no ${displayPath(path, options.cwd)} to publish`, { help: 'build it first' });
  const archive = openArchive(path);
  const { jar, manifest } = archive.manifest?.main.has('Bundle-SymbolicName')
    ? { jar: readFileSync(path), manifest: archive.manifest }
    : await wrapJar(archive, options, report);
  const resource =
    at({ file: path }, () => describeBundle(manifest)) ??
    fail('not-a-bundle', `${archive.name} has an empty Bundle-SymbolicName`, { file: path, help: 'give it a name' });
  let parts: Promise<MavenParts> | undefined;
  const provenance = { archive, headers: manifest.main, settings, project };
  return {
    jar,
    resource,
    maven: () => (parts ??= mavenParts(provenance, { context, groupId: options.groupId, report })),
  };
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
