import { readFileSync } from 'node:fs';
import { fail } from '@nx-bnd/diagnostics';
import { statOf } from '@nx-bnd/files';
import { formatVersion } from '@nx-bnd/osgi';
import { localPath, shown } from '../address';
import { digestOf, type StoredFile } from '../cache';
import type { Connection } from '../connection';
import type { RepositorySpec } from '../declarations';
import type { Artifact } from '../types';
import { checksumOfLock, knownChecksum, type Checksum } from '../verify';

type Identity = Pick<Artifact, 'name' | 'version'>;

/** Where an index says that a bundle's file is. */
export interface Location {
  readonly url: URL;
  readonly checksum?: Checksum;
}

const lockKey = ({ name, version }: Identity): string => `${name}@${formatVersion(version)}`;
const fileName = ({ name, version }: Identity): string => `${name}-${formatVersion(version)}.jar`;

/** Follows a reference in a document. A server's document must not lead to the files of this machine. */
export function follow(reference: string, from: URL): URL {
  const url = URL.parse(reference, from.href);
  if (url && (/^https?:$/.test(url.protocol) || (url.protocol === 'file:' && from.protocol === 'file:'))) return url;
  return fail('bad-address', `${shown(from)} refers to "${reference}", which it may not lead to`, {
    help: 'an index on a server can only refer to http: and https: addresses',
  });
}

/** The repository's login is for its own servers, and not for whichever its index refers to. */
export function idFor(url: URL, { name, urls }: RepositorySpec): string | undefined {
  return urls.some(({ origin }) => origin === url.origin) ? name : undefined;
}

/** The pinned file of a bundle, if the cache has it. */
export function pinnedBundleFile(bundle: Identity, { lock, downloads }: Connection): string | undefined {
  const pin = lock.peek('sha256', lockKey(bundle));
  const file = pin === undefined ? undefined : downloads.cache.find(pin, fileName(bundle));
  if (file) lock.record('sha256', lockKey(bundle), file.sha256);
  return file?.path;
}

function cachedCopy(
  url: URL,
  name: string,
  { algorithm, digest }: Checksum,
  { downloads }: Connection,
): StoredFile | undefined {
  if (algorithm === 'sha256') return downloads.cache.find(digest, name);
  const file = downloads.cached(url, { name });
  const own = file && downloads.cache.about(file.path, algorithm, () => digestOf(readFileSync(file.path), algorithm));
  return own === digest ? file : undefined;
}

/** The verified file of a bundle of an OSGi index or a p2 repository. */
export async function bundleFile(
  bundle: Identity,
  { url, checksum }: Location,
  spec: RepositorySpec,
  connection: Connection,
): Promise<string> {
  const { lock, downloads } = connection;
  const missing = (): never =>
    fail(
      'artifact-not-found',
      `the repository ${spec.name} lists ${lockKey(bundle)}, but ${shown(url)} does not exist`,
      {
        ...spec.place,
        help: 'have its index made again',
      },
    );
  if (url.protocol === 'file:') return statOf(localPath(url)) ? localPath(url) : missing();
  // Frozen mode is enforced where a version is chosen and not here, since `-runbundles` names versions that `nx-bnd lock` never sees.
  const pin = lock.peek('sha256', lockKey(bundle));
  const expected = pin ? checksumOfLock(pin) : checksum;
  const options = { id: idFor(url, spec), name: fileName(bundle), checksum: knownChecksum(expected) };
  // With no checksum to know it by, the file behind an address may have changed.
  const found = expected
    ? (cachedCopy(url, options.name, expected, connection) ?? (await downloads.artifact(url, options)))
    : await downloads.document(url, options, spec.maxAgeSeconds);
  const file = found ?? missing();
  lock.record('sha256', lockKey(bundle), file.sha256);
  return file.path;
}
