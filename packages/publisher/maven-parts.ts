import { readFileSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { openArchive } from '@nx-bnd/archive';
import type { BuildContext } from '@nx-bnd/build';
import {
  artifactAt,
  dependencyOn,
  embeddedPoms,
  planPom,
  pomDependencies,
  pomXml,
  wantsPom,
  type MavenCoordinates,
  type PomDependency,
} from '@nx-bnd/bundler';
import { fail, warning, type Report } from '@nx-bnd/diagnostics';
import { childNamed, childText, isFile, parseXml } from '@nx-bnd/files';
import { resolvePath, type PlacedClause, type Settings } from '@nx-bnd/instructions';
import { cleanUpVersion, Headers } from '@nx-bnd/osgi';
import type { ClasspathEntry, Project } from '@nx-bnd/project';
import { attachmentsOf } from './attachments';
import { gpgSigner } from './gpg';
import { mavenRelease, refuseClause } from './maven-release';
import { moduleAttachments, moduleIdentity } from './module-parts';
import type { MavenKind, MavenParts, Provenance } from './types';

type Identity = Pick<MavenParts, keyof MavenCoordinates | 'pom'>;

interface Surroundings {
  readonly context: BuildContext;
  readonly groupId: string | undefined;
  readonly report: Report;
}

export async function mavenParts(bundle: Provenance, kind: MavenKind, surroundings: Surroundings): Promise<MavenParts> {
  const release = mavenRelease(bundle.settings, kind);
  return {
    ...(await identityOf(bundle, release.pom, surroundings)),
    extension: bundle.project?.module && extname(bundle.archive.origin).slice(1),
    attachments: [
      ...moduleAttachments(bundle.project),
      ...(await attachmentsOf(bundle, release, { ...surroundings, isComplete: kind === 'portal' })),
    ],
    signer: release.sign && gpgSigner(release.sign, bundle.settings),
    snapshotTime: release.snapshotTime,
  };
}

/** A POM that is published as it is written. */
function pomAt(pom: Buffer, file: string): Identity {
  const root = parseXml(pom, file);
  const [groupId, artifactId, version] = ['groupId', 'artifactId', 'version'].map((name) => {
    const inherited = name === 'artifactId' ? undefined : childText(childNamed(root, 'parent'), name);
    const text = childText(root, name) ?? inherited;
    if (text && !text.includes('${')) return text;
    return fail('publish-name', `the POM's ${name} is ${text ?? 'missing'}`, { file, help: 'write it out' });
  });
  return { groupId, artifactId, version, pom };
}

/** `clause` is the `pom` of `-maven-release`. */
async function identityOf(
  bundle: Provenance,
  clause: PlacedClause | undefined,
  surroundings: Surroundings,
): Promise<Identity> {
  const { headers, settings, project } = bundle;
  if (project?.module) return moduleIdentity(project);
  const path = clause?.params.get('path');
  if (path !== undefined && path !== 'JAR') {
    const file = resolvePath(settings.base, path);
    return isFile(file)
      ? pomAt(readFileSync(file), file)
      : refuseClause(clause!, `names ${file}, which is not a file`, 'correct its path');
  }
  const own = surroundings.groupId || (project && path === undefined) ? undefined : ownPom(bundle, surroundings);
  if (own) return own;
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
  return { ...coordinates, pom };
}

/** The POM that the JAR carries for itself, and not for a library that it has absorbed. */
function ownPom(bundle: Provenance, surroundings: Surroundings): Identity | undefined {
  const { archive, headers, project } = bundle;
  const planned = project && coordinatesOf(bundle, surroundings);
  const version = cleanUpVersion(headers.get('Bundle-Version') ?? '0');
  const [pom, rival] = embeddedPoms(archive).filter((it) =>
    planned
      ? it.groupId === planned.groupId && it.artifactId === planned.artifactId
      : cleanUpVersion(it.version) === version,
  );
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
