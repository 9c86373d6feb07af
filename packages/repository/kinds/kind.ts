import { groupBy, once } from '@nx-bnd/files';
import { compareVersions, Namespace } from '@nx-bnd/osgi';
import type { Connection } from '../connection';
import type { RepositorySpec } from '../declarations';
import type { Maven } from '../maven/maven';
import type { Artifact, Bundle, Repository, RepositoryOptions } from '../types';

export interface KindContext extends Pick<RepositoryOptions, 'expand'> {
  readonly connection: Connection;
  /** Looks in all Maven repositories. */
  readonly maven: Maven;
}

/** What each kind of repository provides. */
export interface Contents extends Pick<Repository, 'bundles'> {
  /** The versions that its index has under this name, lowest first. */
  listed(name: string): Promise<Artifact[]>;
  /** Further versions that it has without listing them. */
  unlisted?(name: string): Promise<Artifact[]>;
}

export type Kind = (spec: RepositorySpec, context: KindContext) => Contents;

/** bnd's indexes describe each release of a multi-release JAR as a resource with no file, for the resolver alone. */
export function isSynthetic({ resource }: Bundle): boolean {
  const identity = resource.capabilities.find(({ namespace }) => namespace === Namespace.identity);
  return identity?.attributes.get('type') === 'bnd.synthetic';
}

export function lowestFirst<T extends Artifact>(artifacts: readonly T[]): T[] {
  return artifacts.toSorted((left, right) => compareVersions(left.version, right.version));
}

/** Looks names up in what `load` gives, which is called once. */
export function byName(load: () => Promise<readonly (Artifact | Bundle)[]>): Contents['listed'] {
  const groups = once(async () => groupBy(await load(), ({ name }) => name));
  return async (name) => lowestFirst((await groups()).get(name) ?? []);
}
