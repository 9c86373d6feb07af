import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openArchive } from '@nx-bnd/archive';
import { fail, type Report } from '@nx-bnd/diagnostics';
import { isFolder, listFiles } from '@nx-bnd/files';
import { compareVersions, describeBundle, rangeIncludes, type Resource } from '@nx-bnd/osgi';
import { localPath } from './address';
import { describeRepositories, type RepositorySpec } from './declarations';
import type { HttpClient } from './http/types';
import { once } from './memo';
import { readIndex } from './osgi-index';
import type { Artifact, ConnectionOptions, Repositories, Repository, RepositoryOptions } from './types';

const notYet = (): never => fail('usage', 'remote repositories are not available yet');

function list(spec: RepositorySpec, url: URL): { resource: Resource; path: string }[] {
  const path = localPath(url);
  if (spec.kind === 'osgi')
    return readIndex(readFileSync(path), path).entries.map((it) => ({
      resource: it.resource,
      path: localPath(new URL(it.url ?? '', url)),
    }));
  if (spec.kind !== 'folder' || !isFolder(path)) return [];
  return listFiles(path)
    .filter((name) => name.endsWith('.jar'))
    .flatMap((name) => {
      const { manifest } = openArchive(join(path, name));
      const resource = manifest && describeBundle(manifest);
      return resource ? [{ resource, path: join(path, name) }] : [];
    });
}

export function openClient(_options: ConnectionOptions, _report: Report): HttpClient {
  return { get: notYet, put: notYet };
}

export function openRepositories(options: RepositoryOptions, report: Report): Repositories {
  const all = describeRepositories(options).map((spec): Repository => {
    const bundles = once(async () =>
      spec.urls
        .flatMap((url) => list(spec, url))
        .map(({ resource, path }) => ({
          repository: spec.name,
          name: resource.symbolicName,
          version: resource.version,
          resource,
          file: async () => path,
        })),
    );
    return { ...spec, bundles, find: async (name) => (await bundles()).filter((it) => it.name === name) };
  });
  const find = async (name: string, only?: readonly string[]): Promise<Artifact[]> =>
    (await Promise.all(all.filter((it) => only?.includes(it.name) ?? true).map((it) => it.find(name))))
      .flat()
      .sort((left, right) => compareVersions(left.version, right.version));
  return {
    all,
    client: openClient(options, report),
    find,
    select: async ({ name, range, strategy, repositories }) =>
      (await find(name, repositories))
        .filter((it) => !range || rangeIncludes(range, it.version))
        .at(strategy === 'highest' ? -1 : 0),
    fetch: notYet,
    classpath: notYet,
    download: notYet,
    saveLock: notYet,
  };
}
