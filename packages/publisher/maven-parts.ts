import { basename, join } from 'node:path';
import {
  entriesBelow,
  fileEntry,
  folderOf,
  jarBytes,
  openArchive,
  type Archive,
  type Entries,
  type Entry,
} from '@nx-bnd/archive';
import type { BuildContext } from '@nx-bnd/build';
import {
  artifactAt,
  dependencyOn,
  embeddedPoms,
  planPom,
  pomDependencies,
  pomXml,
  SOURCES_FOLDER,
  wantsPom,
  type MavenCoordinates,
  type PomDependency,
} from '@nx-bnd/bundler';
import { fail, warning, type Report } from '@nx-bnd/diagnostics';
import { isFile, isFolder, listFiles } from '@nx-bnd/files';
import type { Settings } from '@nx-bnd/instructions';
import { cleanUpVersion, formatClause, Headers } from '@nx-bnd/osgi';
import type { ClasspathEntry, Project } from '@nx-bnd/project';
import { doNotCopy } from '@nx-bnd/resources';
import type { MavenParts } from './types';

/** A JAR with what it was made from. */
export interface Provenance {
  readonly archive: Archive;
  readonly headers: Headers;
  readonly settings: Settings;
  readonly project: Project | undefined;
}

interface Surroundings {
  readonly context: BuildContext;
  readonly groupId: string | undefined;
  readonly report: Report;
}

export async function mavenParts(bundle: Provenance, surroundings: Surroundings): Promise<MavenParts> {
  const { archive, headers, settings, project } = bundle;
  const sourceFiles = project ? projectSources(project, bundle) : entriesBelow(archive.entries, SOURCES_FOLDER);
  const sources = wantsSources(settings) && sourceFiles.size > 0 ? jarBytes(sourceFiles) : undefined;
  const own = project || surroundings.groupId ? undefined : ownPom(bundle);
  if (own) return { ...own, sources };
  const coordinates = coordinatesOf(bundle, surroundings);
  const calculated =
    project && !settings.definition('-maven-dependencies') ? await dependenciesOf(project, settings, surroundings) : [];
  const pom = Buffer.from(
    pomXml(
      coordinates,
      headers,
      pomDependencies(settings, () => calculated),
    ),
  );
  return { ...coordinates, pom, sources };
}

/** The clauses of `-maven-release` that ask for nothing beyond what we do. */
const RELEASE_CLAUSES = ['remote', 'pom', 'pom;path=JAR', 'sources', 'sources;path=NONE', 'javadoc;path=NONE'];

function wantsSources(settings: Settings): boolean {
  const clauses = settings.merged('-maven-release');
  const other = clauses.find((clause) => !RELEASE_CLAUSES.includes(formatClause(clause)));
  if (other)
    // No line is given, for it would be shown, and may hold a passphrase.
    fail('maven-release-unsupported', `the ${other.name} clause of -maven-release asks for what nx-bnd does not do`, {
      file: other.place?.file,
      help: `keep to ${RELEASE_CLAUSES.join(', ')}, or release this project with bnd`,
    });
  return !clauses.some(({ name, params }) => name === 'sources' && params.has('path'));
}

/** The POM that a JAR from elsewhere carries for itself, and not for a library that it has absorbed. */
function ownPom({ archive, headers }: Provenance): Omit<MavenParts, 'sources'> | undefined {
  const version = cleanUpVersion(headers.get('Bundle-Version') ?? '0');
  const [pom, rival] = embeddedPoms(archive).filter((it) => cleanUpVersion(it.version) === version);
  const entry = pom && !rival ? archive.entries.get(pom.path) : undefined;
  return entry && { ...pom, pom: entry.read() };
}

function coordinatesOf(
  { headers, settings, project }: Omit<Provenance, 'archive'>,
  { groupId, report }: Surroundings,
): MavenCoordinates {
  const grouped = groupId === undefined ? settings : settings.with({ variables: { '-groupid': groupId } });
  const plan = planPom(grouped, headers, project?.bndWorkspace && basename(project.bndWorkspace), report);
  // OSGi cannot write a snapshot as Maven does. With -pom, the JAR says what its version is, and we keep to that.
  const version = wantsPom(settings) ? plan.version : plan.version.replace(/\.SNAPSHOT$/, '-SNAPSHOT');
  return { groupId: plan.groupId, artifactId: plan.artifactId, version };
}

/** The project's sources. Of a project with several bundles, those of the packages that this one holds. */
function projectSources({ main, bundles }: Project, { archive, settings }: Provenance): Entries {
  const sources = new Map<string, Entry>();
  const isHeld = (folder: string): boolean =>
    archive.folders.has(folder) || archive.folders.has(`WEB-INF/classes/${folder}`);
  for (const root of [...main.sources, ...main.resources].filter(isFolder).reverse())
    for (const path of listFiles(root, doNotCopy(settings)))
      if (bundles.length === 1 || isHeld(folderOf(path))) sources.set(path, fileEntry(join(root, path)));
  return sources;
}

/** One for each entry of `-buildpath`. */
async function dependenciesOf(
  project: Project,
  settings: Settings,
  surroundings: Surroundings,
): Promise<PomDependency[]> {
  const dependencies: PomDependency[] = [];
  for (const entry of await surroundings.context.classpath(project, 'main')) {
    if (entry.clause === undefined) continue;
    const found = await identify(entry, surroundings);
    if (found) dependencies.push({ ...found, ...dependencyOn(found, entry.clause.params, settings) });
    else
      surroundings.report(
        warning(
          'pom-dependency-unknown',
          `the POM leaves out ${entry.clause.name}, whose Maven coordinates are not known`,
          {
            ...entry.clause.place,
            help: 'add -maven-dependencies.NAME: NAME;groupId=…;artifactId=…;version=…',
          },
        ),
      );
  }
  return dependencies;
}

async function identify(
  { path, project, coordinate }: ClasspathEntry,
  surroundings: Surroundings,
): Promise<(MavenCoordinates & PomDependency) | undefined> {
  if (coordinate) return artifactAt(coordinate);
  const bundle = project?.bundles.find((it) => it.path === path) ?? project?.bundles[0];
  if (bundle) {
    const built = isFile(bundle.path) ? openArchive(bundle.path).manifest?.main : undefined;
    const headers =
      built ??
      new Headers([
        ['Bundle-SymbolicName', bundle.symbolicName],
        ['Bundle-Version', bundle.version],
      ]);
    const settings = await surroundings.context.evaluate(bundle.instructions, surroundings.report, project);
    return { ...coordinatesOf({ headers, settings, project }, surroundings) };
  }
  const [pom, rival] = embeddedPoms(openArchive(path));
  return pom && !rival ? { groupId: pom.groupId, artifactId: pom.artifactId, version: pom.version } : undefined;
}
