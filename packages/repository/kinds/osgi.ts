import { readFileSync } from 'node:fs';
import { fail } from '@nx-bnd/diagnostics';
import { isFile, once } from '@nx-bnd/files';
import { localPath, shown } from '../address';
import { readIndex, type IndexEntry, type OsgiIndex } from '../osgi-index';
import type { Bundle } from '../types';
import { bundleFile, follow, idFor } from './bundle-file';
import { byName, isSynthetic, type Kind } from './kind';

export const MAX_INDEXES = 2000;

export const osgiKind: Kind = (spec, { connection }) => {
  const seen = new Set<string>();

  const read = async (url: URL): Promise<{ index: OsgiIndex; base: URL } | undefined> => {
    if (url.protocol === 'file:')
      return isFile(localPath(url))
        ? { index: readIndex(readFileSync(localPath(url)), shown(url)), base: url }
        : undefined;
    let fresh: OsgiIndex | undefined;
    const validate = (bytes: Buffer): void => void (fresh = readIndex(bytes, shown(url)));
    const file = await connection.downloads.document(url, { id: idFor(url, spec), validate }, spec.maxAgeSeconds);
    return file && { index: fresh ?? readIndex(readFileSync(file.path), shown(url)), base: file.url };
  };

  const toBundle = ({ resource, url, sha256 }: IndexEntry, base: URL): Bundle => {
    const identity = { name: resource.symbolicName, version: resource.version };
    const file = once(async () => {
      if (url === undefined)
        fail('index-invalid', `${shown(base)} gives no file for ${identity.name}`, {
          help: 'generate the index again',
        });
      const checksum = sha256 === undefined ? undefined : { algorithm: 'sha256', digest: sha256, source: shown(base) };
      return bundleFile(identity, { url: follow(url, base), checksum }, spec, connection);
    });
    return {
      repository: spec.name,
      ...identity,
      resource,
      file,
      get localFile() {
        const target = url === undefined || base.protocol !== 'file:' ? null : URL.parse(url, base.href);
        return target?.protocol === 'file:' ? localPath(target) : undefined;
      },
    };
  };

  const load = async (url: URL): Promise<Bundle[]> => {
    if (seen.has(url.href)) return [];
    if (seen.add(url.href).size > MAX_INDEXES)
      fail('index-invalid', `${spec.name} refers to over ${MAX_INDEXES} indexes`, { help: 'name those that you need' });
    const { index, base } =
      (await read(url)) ??
      fail('repository-missing', `the index ${shown(url)} of the repository ${spec.name} does not exist`, {
        ...spec.place,
        help: 'correct its address, or generate it',
      });
    const referred = await Promise.all(index.referrals.map((referral) => load(follow(referral, base))));
    return [...index.entries.map((entry) => toBundle(entry, base)), ...referred.flat()];
  };

  const bundles = once(async () => (await Promise.all(spec.urls.map(load))).flat());
  return { bundles, listed: byName(async () => (await bundles()).filter((bundle) => !isSynthetic(bundle))) };
};
