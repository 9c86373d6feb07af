import { homeOf, once } from '@nx-bnd/files';
import { toPath } from '../address';
import { SharedWork } from '../basis';
import type { RepositorySpec } from '../declarations';
import { asBundle, withResource, type ListedBundle } from '../jar-facts';
import { cachedListing } from '../maven/cached-listing';
import { formatCoordinate, parseCoordinate } from '../maven/coordinate';
import { readListingInput } from '../maven/listing';
import { Maven } from '../maven/maven';
import { ofTarget } from '../p2/wrapped';
import { pinnedDocument } from '../pinned-document';
import type { Remote } from '../settings/model';
import type { Artifact } from '../types';
import { idFor } from './bundle-file';
import { byName, type Kind } from './kind';

export function remotesOf({ kind, name: id, urls, snapshotUrls }: RepositorySpec): Remote[] {
  if (kind !== 'maven') return [];
  return [
    ...urls.map((url) => ({ id, url, releases: true, snapshots: !snapshotUrls?.length })),
    ...(snapshotUrls ?? []).map((url) => ({ id, url, releases: false, snapshots: true })),
  ];
}

export const mavenKind: Kind = (spec, { connection, maven: everywhere, expand }) => {
  const { base, report, settings } = connection;
  const own = remotesOf(spec);
  const maven = once(() => {
    const localRepository = spec.local && toPath(spec.local, base, homeOf(settings().env));
    const options = own.length > 0 ? { remotes: () => own } : everywhere.source.options;
    return own.length > 0 || localRepository ? new Maven(connection, { ...options, localRepository }) : everywhere;
  });
  const readListing = async (): Promise<{ files: Artifact[]; bundles: ListedBundle[] }> => {
    if (spec.listing === undefined) return { files: [], bundles: [] };
    const input = await readListingInput(spec, (url) => pinnedDocument(url, connection, idFor(url, spec)), expand);
    const { jars, warnings } = await cachedListing(spec, input, maven().source);
    warnings.forEach(report);
    const files = jars.map(({ coordinate }) => maven().artifact(spec.name, coordinate));
    const bundles = jars.flatMap(({ coordinate, facts }, index) =>
      asBundle({ ...files[index], facts, label: formatCoordinate(coordinate) }, report),
    );
    return { files, bundles: await ofTarget(spec, jars, files, bundles, connection) };
  };
  const started = once(() => new SharedWork(readListing));
  const listing = (): ReturnType<typeof readListing> => started().result();
  const listed = byName(async () => Object.values(await listing()).flat());
  const bundles = once(async () => (await listing()).bundles.flatMap((bundle) => withResource(bundle, report)));
  return {
    // Each answer waits for the listing itself, and so rests on what that rests on.
    listed: (name) => listing().then(() => listed(name)),
    bundles: () => listing().then(bundles),
    async unlisted(name) {
      if (!name.includes(':') || (own.length === 0 && !spec.local)) return [];
      const coordinate = parseCoordinate(`${name}:0`);
      const versions = await maven().source.publishedVersions(coordinate);
      return versions.map((version) => maven().artifact(spec.name, { ...coordinate, version }));
    },
  };
};
