import type { Report } from '@nx-bnd/diagnostics';
import { once } from '@nx-bnd/files';
import { toUrl } from './address';
import { connect } from './connection';
import { describeRepositories, isIndexOnServer, type RepositorySpec } from './declarations';
import { folderKind } from './kinds/folder';
import { lowestFirst, type Contents, type Kind } from './kinds/kind';
import { mavenKind, remotesOf } from './kinds/maven';
import { osgiKind } from './kinds/osgi';
import { p2Kind } from './kinds/p2';
import type { LockFile } from './lock';
import { parseCoordinate } from './maven/coordinate';
import { Maven } from './maven/maven';
import { isPinnedDocument, pinnedDocument } from './pinned-document';
import { best, selectInMaven, selectOnServers } from './selection';
import { namesCentral, remotesOfSettings } from './settings/match';
import type { Remote } from './settings/model';
import { requireFolders, strictly } from './strict';
import type { Artifact, Repositories, Repository, RepositoryKind, RepositoryOptions } from './types';

const KINDS: Readonly<Record<RepositoryKind, Kind>> = {
  maven: mavenKind,
  osgi: osgiKind,
  p2: p2Kind,
  folder: folderKind,
};

interface Member extends Contents {
  readonly spec: RepositorySpec;
}

const lockFiles = new WeakMap<Repositories, LockFile>();

const NO_CONTENTS: Contents = { listed: async () => [], bundles: async () => [] };

/** Without a second entry for a Maven artifact that was found in two ways. */
function distinct(artifacts: readonly Artifact[]): Artifact[] {
  const seen = new Set<string>();
  return lowestFirst(
    artifacts.filter(({ coordinate }) => !coordinate || (!seen.has(coordinate) && seen.add(coordinate))),
  );
}

function toRepository({ spec: { name, kind, tags }, listed, unlisted, bundles }: Member): Repository {
  const find = async (wanted: string): Promise<Artifact[]> =>
    distinct((await Promise.all([listed(wanted), unlisted?.(wanted) ?? []])).flat());
  return { name, kind, tags, find, bundles };
}

/** The repositories that `isSkipped` accepts count as empty. */
export function openRepositories(
  options: RepositoryOptions,
  report: Report,
  isSkipped: (spec: RepositorySpec) => boolean = () => false,
): Repositories {
  const connection = connect(options, report);
  const specs = describeRepositories(options);
  const ofSettings = (): Remote[] => remotesOfSettings(connection.settings());
  const allRemotes = (): Remote[] => [...specs.flatMap(remotesOf), ...ofSettings()];
  const lacksCentral = (): boolean =>
    specs.every((it) => it.supplementsCentral || remotesOf(it).length === 0) && !namesCentral(connection.settings());
  const maven = new Maven(connection, { remotes: allRemotes, lacksCentral });
  const members = specs.map((spec) => ({
    spec,
    ...(isSkipped(spec) ? NO_CONTENTS : KINDS[spec.kind](spec, { connection, maven, expand: options.expand })),
  }));

  /** Those that can have `name`, among the named ones. */
  const membersFor = (name: string, only: readonly string[] | undefined): Member[] =>
    members.filter(({ spec }) => (only?.includes(spec.name) ?? true) && (spec.kind === 'maven' || !name.includes(':')));
  const mavenAmong = (only: readonly string[] | undefined): Maven | undefined => {
    const remotes = allRemotes().filter(({ id }) => only?.includes(id));
    return only === undefined
      ? maven
      : remotes.length > 0
        ? new Maven(connection, { remotes: () => remotes })
        : undefined;
  };
  const listedIn = async (some: readonly Member[], name: string): Promise<Artifact[]> =>
    (await Promise.all(some.map((member) => member.listed(name)))).flat();

  // A remembered answer would not repeat its warnings, so strict searches have repositories of their own.
  const strictOnes = once(() =>
    openRepositories({ ...options, lock: options.lock && { file: options.lock.file } }, strictly(report)),
  );

  const repositories: Repositories = {
    all: members.map(toRepository),
    client: connection.downloads.client,
    fetch: (dependencies) => maven.fetch(dependencies),
    classpath: (dependencies) => maven.classpath(dependencies),
    modulePath: (request) => maven.modulePath(request),
    download: async (url) => (await pinnedDocument(toUrl(url, options.base), connection))?.path,
    isPinned: (url) => isPinnedDocument(toUrl(url, options.base), connection),
    choices: {
      areFrozen: connection.lock.mode === 'frozen',
      pinned: (key) => connection.lock.peek('choices', key),
      record: (key, value) => connection.lock.record('choices', key, value),
    },
    saveLock: (others = []) => connection.lock.save(others.flatMap((other) => lockFiles.get(other) ?? [])),

    async find(name, only, { strict = false } = {}) {
      if (strict) {
        for (const { spec } of membersFor(name, only)) requireFolders(spec, options.root ?? options.base);
        return strictOnes().find(name, only);
      }
      const declared = await Promise.all(membersFor(name, only).map((member) => toRepository(member).find(name)));
      const anywhere = name.includes(':') ? mavenAmong(only) : undefined;
      if (anywhere === undefined) return distinct(declared.flat());
      const coordinate = parseCoordinate(`${name}:0`);
      const versions = await anywhere.source.publishedVersions(coordinate);
      return distinct([
        ...declared.flat(),
        ...versions.map((version) => anywhere.artifact('maven', { ...coordinate, version })),
      ]);
    },

    async select(selection) {
      const { name, repositories: only } = selection;
      const candidates = membersFor(name, only);
      const onServers = candidates.filter(({ spec }) => isIndexOnServer(spec));
      const found = await Promise.all(
        candidates.map(async (member) => {
          if (!onServers.includes(member)) return member.listed(name);
          if (member !== onServers[0]) return [];
          return (
            (await selectOnServers(selection, member.spec.name, () => listedIn(onServers, name), connection)) ?? []
          );
        }),
      );
      // As in bnd, an index that lists an artifact decides which of its versions exist.
      const anywhere = name.includes(':') && found.flat().length === 0 ? mavenAmong(only) : undefined;
      return anywhere ? selectInMaven(selection, 'maven', anywhere) : best(selection, found.flat());
    },
  };
  lockFiles.set(repositories, connection.lock);
  return repositories;
}
