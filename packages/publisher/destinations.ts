import { basename, dirname, resolve } from 'node:path';
import { at, fail, nearest } from '@nx-bnd/diagnostics';
import { remembered } from '@nx-bnd/files';
import { isTrue, type PlacedClause } from '@nx-bnd/instructions';
import {
  isSnapshot,
  describeRepositories,
  localPath,
  type HttpClient,
  type RepositoryDeclaration,
  type RepositorySpec,
} from '@nx-bnd/repository';
import { publishToIndexed, type IndexedFolder } from './indexed-repository';
import { installLocally } from './local-repository';
import { publishToMaven } from './maven-repository';
import { PortalArchive } from './portal-archive';
import { openStore } from './store';
import type { Destination } from './types';

/** The repositories that a project knows. */
export interface Surroundings {
  readonly plugins: readonly PlacedClause[];
  /** The folder that the paths of `plugins` start from. */
  readonly base: string;
  readonly repositories: readonly RepositoryDeclaration[];
  /** The folder that the paths of `repositories` start from. */
  readonly root: string;
  readonly client: HttpClient;
  /** Whether `-maven-release` says `local`. */
  isLocalRelease(): boolean;
  /** That of the connection settings. */
  localRepository(): string;
  /** By their files. All that one command publishes to an archive goes into it together. */
  readonly archives: Map<string, Destination>;
  readonly runStart?: number;
}

interface Declared {
  readonly spec: RepositorySpec;
  readonly plugin?: PlacedClause;
}

export function localDestination(name: string, root: string): Destination {
  const publish: Destination['publish'] = ({ jar, maven }, permissions) =>
    installLocally(root, jar, maven!, permissions);
  return { name, maven: 'local', isDevelopment: true, publish };
}

/** `wanted` is a clause of `-releaserepo`: a repository's name, or else an address or a path from `pathBase`. */
export function openDestination(wanted: PlacedClause, pathBase: string, surroundings: Surroundings): Destination {
  if (/\.zip$/i.test(wanted.name) && !wanted.name.includes('://')) {
    const file = resolve(pathBase, wanted.name);
    return remembered(surroundings.archives, file, () => new PortalArchive(file, surroundings.runStart));
  }
  const declared = at(wanted.place, () => findRepository(wanted.name, pathBase, surroundings));
  const { spec, plugin } = declared;
  const refuse = (cause: string, help: string): never =>
    fail('not-publishable', `the repository ${spec.name} ${cause}`, { ...(spec.place ?? wanted.place), help });
  const says = (key: string): boolean => isTrue(plugin?.params.get(key) ?? 'false');
  if (says('readonly') || says('readOnly')) refuse('is read-only', 'publish to another, or remove readonly=true');
  const common = {
    name: spec.name,
    isDevelopment: says('overwrite') || isTrue(wanted.params.get('development') ?? 'false'),
  };

  const staging = plugin?.params.get('stagingUrl')?.trim();
  const urlOf = (url: string): URL =>
    describeRepositories({ base: surroundings.base, repositories: [{ type: 'maven', url }] })[0].urls[0];
  const releaseUrls = staging ? [urlOf(staging)] : spec.urls;
  const hasServer = releaseUrls.length > 0 || Boolean(spec.snapshotUrls?.length);
  if (spec.kind === 'maven' && (!hasServer || surroundings.isLocalRelease()))
    return localDestination(spec.name, spec.local ? localPath(urlOf(spec.local)) : surroundings.localRepository());
  if (spec.kind === 'maven')
    return {
      ...common,
      maven: 'remote',
      async publish(publication, permissions) {
        const parts = publication.maven!;
        const [key, urls] = isSnapshot(parts.version)
          ? ['snapshotUrl', spec.snapshotUrls ?? spec.urls]
          : ['releaseUrl', releaseUrls];
        if (urls.length === 0)
          refuse(`has no ${key} for the version ${parts.version}`, `add ${key}=… to its -plugin clause`);
        return publishToMaven(openStore(urls[0], spec.name, surroundings.client), publication.jar, parts, permissions);
      },
    };
  if (spec.kind === 'p2' || spec.urls[0].protocol !== 'file:')
    refuse('cannot be published to', 'name a Maven repository, or an indexed one in a local folder');
  const folder = indexedFolder(declared);
  return { ...common, publish: (publication, permissions) => publishToIndexed(folder, publication, permissions) };
}

function findRepository(
  wanted: string,
  pathBase: string,
  { plugins, base, repositories, root }: Surroundings,
): Declared {
  const known: Declared[] = [
    ...plugins.flatMap((plugin) => describeRepositories({ base, plugins: [plugin] }).map((spec) => ({ spec, plugin }))),
    ...describeRepositories({ base, root, repositories }).map((spec) => ({ spec })),
  ];
  const named = known.find(({ spec }) => spec.name === wanted);
  if (named) return named;
  // A bare word is taken for a name, so that a typo does not publish into a new folder.
  if (!/[/\\]|^\.\.?$|^(maven|osgi|folder)\+/.test(wanted)) {
    const names = known.map(({ spec }) => spec.name);
    const meant = nearest(wanted, names);
    fail('unknown-release-repository', `there is no repository named ${wanted}`, {
      details: names.length > 0 ? [`the repositories are ${names.join(', ')}`] : [],
      help: meant ? `did you mean ${meant}?` : `declare it, or write ./${wanted} for a folder`,
    });
  }
  const [spec] = describeRepositories({ base: pathBase, repositories: [wanted] });
  // The address of a declared repository means that one, whose name may be what its login is known by.
  const address = ({ kind, urls }: RepositorySpec): string => `${kind}+${urls[0]?.href.replace(/\/$/, '')}`;
  return known.find((it) => address(it.spec) === address(spec)) ?? { spec };
}

function indexedFolder({ spec: { name, kind, urls }, plugin }: Declared): IndexedFolder {
  const path = localPath(urls[0]);
  if (kind === 'osgi') return { name, folder: dirname(path), indexes: [basename(path)] };
  // bnd reads the one or the other, as its `pretty` says.
  if (plugin === undefined) return { name, folder: path, indexes: ['index.xml', 'index.xml.gz'] };
  if (plugin.name.endsWith('.FileRepo')) return { name, folder: path, indexes: [] };
  return {
    name,
    folder: path,
    indexes: [isTrue(plugin.params.get('pretty') ?? 'false') ? 'index.xml' : 'index.xml.gz'],
  };
}
