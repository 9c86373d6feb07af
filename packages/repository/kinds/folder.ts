import { join } from 'node:path';
import { isFolder, listFiles, once } from '@nx-bnd/files';
import { parseVersion } from '@nx-bnd/osgi';
import { localPath } from '../address';
import type { Cache } from '../cache';
import { asBundle, readJarFacts, stampOf, withResource, type JarFacts } from '../jar-facts';
import type { Artifact } from '../types';
import { byName, type Kind } from './kind';

const LISTING_FORMAT = 1;

interface FolderJar {
  /** Within its folder. */
  readonly path: string;
  readonly stamp: string;
  readonly facts: JarFacts;
}

/** A folder that does not exist is empty: nothing has been published to it yet. */
function jarsIn(folder: string, cache: Cache): FolderJar[] {
  const paths = isFolder(folder)
    ? listFiles(folder, (name, _, isSub) => (isSub ? name.startsWith('.') : !/\.jar$/i.test(name)))
    : [];
  const key = JSON.stringify([LISTING_FORMAT, folder]);
  const stored = paths.length === 0 ? undefined : cache.read('listings', key);
  const earlier = new Map((Array.isArray(stored) ? (stored as FolderJar[]) : []).map((jar) => [jar.path, jar]));
  const jars = paths.map((path) => {
    const [stamp, known] = [stampOf(join(folder, path)), earlier.get(path)];
    return known?.stamp === stamp ? known : { path, stamp, facts: readJarFacts(join(folder, path)) };
  });
  if (jars.some((jar) => jar !== earlier.get(jar.path))) cache.write('listings', key, jars);
  return jars;
}

/** bnd's `FileRepo` knows `NAME/NAME-VERSION.jar` by that name, whatever its manifest says. */
function byFileName(path: string, facts: JarFacts): Pick<Artifact, 'name' | 'version'> | undefined {
  const [, name, written = ''] = /^([^/]+)\/\1-([^/]+)\.jar$/.exec(path) ?? [];
  const version = parseVersion(written);
  return version && name !== facts.symbolicName && !facts.fault ? { name, version } : undefined;
}

export const folderKind: Kind = ({ name: repository, urls }, { connection: { downloads, report } }) => {
  const jars = once(() =>
    urls.map(localPath).flatMap((folder) =>
      jarsIn(folder, downloads.cache).map(({ path, facts }) => {
        const label = join(folder, path);
        return { repository, label, facts, localFile: label, file: async () => label, alias: byFileName(path, facts) };
      }),
    ),
  );
  const bundles = once(() => jars().flatMap(({ alias, ...jar }) => asBundle(jar, report)));
  const aliases = (): Artifact[] =>
    jars().flatMap(({ alias, file }) => (alias ? [{ repository, ...alias, file }] : []));
  return {
    listed: byName(async () => [...bundles(), ...aliases()]),
    bundles: once(async () => bundles().flatMap((bundle) => withResource(bundle, report))),
  };
};
