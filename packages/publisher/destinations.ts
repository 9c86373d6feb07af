import { basename, dirname } from 'node:path';
import { at, fail, nearest } from '@nx-bnd/diagnostics';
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
import { publishToMaven } from './maven-repository';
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
}

interface Declared {
  readonly spec: RepositorySpec;
  readonly plugin?: PlacedClause;
}

/** `wanted` is a clause of `-releaserepo`: a repository's name, or else an address or a path from `pathBase`. */
export function openDestination(wanted: PlacedClause, pathBase: string, surroundings: Surroundings): Destination {
  const declared = at(wanted.place, () => findRepository(wanted.name, pathBase, surroundings));
  const { spec, plugin } = declared;
  const refuse = (cause: string, help: string): never =>
    fail('not-publishable', `the repository ${spec.name} ${cause}`, { ...(spec.place ?? wanted.place), help });
  const says = (key: string): boolean => isTrue(plugin?.params.get(key) ?? 'false');
  if (says('readonly') || says('readOnly')) refuse('is read-only', 'publish to another, or remove readonly=true');
  const common = {
    name: spec.name,
    isMaven: spec.kind === 'maven',
    isDevelopment: says('overwrite') || isTrue(wanted.params.get('development') ?? 'false'),
  };

  if (spec.kind === 'maven')
    return {
      ...common,
      async publish(publication, permissions) {
        const parts = publication.maven!;
        const [key, urls] = isSnapshot(parts.version)
          ? ['snapshotUrl', spec.snapshotUrls ?? spec.urls]
          : ['releaseUrl', spec.urls];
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
