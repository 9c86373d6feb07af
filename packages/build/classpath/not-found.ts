import { collect, error, nearest, type Diagnostic } from '@nx-bnd/diagnostics';
import { formatVersion } from '@nx-bnd/osgi';
import type { PathEntry } from '@nx-bnd/project';
import { bundlesIn } from './listing';
import type { Resolution } from './resolve';

const SHOWN_VERSIONS = 10;

async function advice({ name, params }: PathEntry, { context, asker, repositories }: Resolution): Promise<string> {
  const { index } = context;
  const [project] = index.projectsNamed(name, asker);
  const [made] = index.bundlesNamed(name, asker);
  if (made) return `the workspace builds version ${made.bundle.version}: write version=latest to use it`;
  if (project?.bundles.length === 0) return 'that project makes no bundle at all: take it off the path';
  if (project) return `name one of that project's bundles: ${project.bundles.map((it) => it.symbolicName).join(', ')}`;
  const own = index.visibleTo(asker).flatMap(({ bundles }) => bundles.map(({ symbolicName }) => symbolicName));
  const { value: releases = [] } = await collect(() => repositories.find(name));
  if (releases.length > 0) {
    const versions = [...new Set(releases.map(({ version }) => formatVersion(version)))].slice(-SHOWN_VERSIONS);
    const limit = params.has('repo') ? `, in ${[...new Set(releases.map((it) => it.repository))].join(', ')}` : '';
    return `the repositories have ${versions.join(', ')}${limit}`;
  }
  const local = repositories.all.filter(({ kind }) => kind !== 'maven');
  const { value: listed = [] } = await collect(() => bundlesIn(local));
  const meant = nearest(name, [...own, ...listed.map(({ resource }) => resource.symbolicName)]);
  if (meant) return `did you mean ${meant}?`;
  return 'name a project, a JAR file, group:artifact:version, or a bundle that a repository lists';
}

export async function notFound(entry: PathEntry, resolution: Resolution): Promise<Diagnostic> {
  const { name, params, place } = entry;
  const version = params.get('version');
  const wanted = version === undefined ? name : `${name};version=${version}`;
  const isOwn = version === 'project' || version === 'snapshot';
  const names = resolution.repositories.all.map((it) => it.name).join(', ');
  const where = isOwn || names === '' ? 'is not in the workspace' : `is neither in the workspace nor in ${names}`;
  const { index } = resolution.context;
  const [made] = index.bundlesNamed(name, resolution.asker);
  const [project] = index.projectsNamed(name, resolution.asker);
  const cause = made
    ? `is not the version that the workspace builds${isOwn || names === '' ? '' : `, and is not in ${names}`}`
    : project
      ? `names a project that makes no bundle called ${name}`
      : where;
  return error('bundle-not-found', `${wanted} ${cause}`, {
    ...place,
    help: await advice(entry, resolution),
    phrase: `${name};version=${version ?? 0} Not found in [${names}]`,
  });
}
