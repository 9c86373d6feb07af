import { join } from 'node:path';
import { diagnose } from '@nx-bnd/diagnostics';
import { isFile, once, remembered } from '@nx-bnd/files';
import { localPath, toUrl } from './address';
import { probing, restsOn, SharedWork, Unpinned } from './basis';
import { describeRepositories, isIndexOnServer, type RepositorySpec } from './declarations';
import { fileNameIn } from './downloads';
import { hasCode } from './failures';
import { LockFile } from './lock';
import { formatCoordinate } from './maven/coordinate';
import { openRepositories } from './open';
import type { Artifact, Basis, Probe, ProbedRepositories, RepositoryOptions, Selection } from './types';

/** All that it can answer comes from its own folders, which are inputs as a whole. Reading them would tell nothing more. */
function isSelfContained(spec: RepositorySpec): boolean {
  const isComposite = (url: URL): boolean =>
    ['xml', 'jar'].some((extension) => isFile(join(localPath(url), `compositeContent.${extension}`)));
  return spec.kind === 'folder' || (spec.kind === 'p2' && !isIndexOnServer(spec) && !spec.urls.some(isComposite));
}

function probedRepositories(options: RepositoryOptions): ProbedRepositories {
  const specs = describeRepositories(options);
  // The build meets the same problems, and reports them.
  const repositories = openRepositories(options, () => undefined, isSelfContained);
  const lock = new LockFile(options.lock);
  const isFrozen = lock.mode === 'frozen';
  // A frozen build takes from Maven only what the lock file names, so no POM need be read to know that all is pinned.
  const isMavenPinned = once(() => isFrozen && !lock.hasSnapshotWithoutDigest());
  const hasLocalIndex = specs.some((it) => it.kind !== 'maven' && !isIndexOnServer(it) && !isSelfContained(it));
  const selected = new Map<string, SharedWork<Artifact | undefined>>();

  const select = async (selection: Selection): Promise<Artifact | undefined> => {
    if (isMavenPinned() && (selection.name.includes(':') || !hasLocalIndex)) return undefined;
    const artifact = await repositories.select(selection);
    if (artifact?.coordinate) await artifact.file();
    else if (artifact?.localFile) restsOn({ kind: 'file', path: artifact.localFile });
    return artifact;
  };
  return {
    all: repositories.all,
    select: (selection) =>
      remembered(selected, JSON.stringify(selection), () => new SharedWork(() => select(selection))).result(),
    fetch: async (dependencies) => void (isMavenPinned() || (await repositories.fetch(dependencies))),
    classpath: async (dependencies) => void (isMavenPinned() || (await repositories.classpath(await dependencies()))),
    async modulePath(request) {
      if (isMavenPinned()) return;
      const files = (await repositories.modulePath(request))
        .map(({ coordinate }) => coordinate)
        .filter((it) => !request.sibling(it));
      await repositories.fetch(files.map((it) => ({ coordinate: formatCoordinate(it) })));
    },
    async download(address) {
      const url = toUrl(address, options.base);
      if (url.protocol === 'file:') restsOn({ kind: 'file', path: localPath(url) });
      else if (!repositories.isPinned(address)) throw new Unpinned(fileNameIn(url));
    },
    async listings() {
      for (const [index, spec] of specs.entries()) {
        // A frozen build fails if a listing leads it to a bundle that is not pinned.
        if (spec.kind === 'maven' ? isMavenPinned() : isFrozen && isIndexOnServer(spec)) continue;
        if (isIndexOnServer(spec)) {
          const what = `the listing of ${spec.name}, which can change on its server: run \`nx-bnd lock\` and set \`frozen\``;
          return restsOn({ kind: 'untracked', what });
        }
        await repositories.all[index].bundles();
      }
    },
  };
}

function basisOfFailure(thrown: unknown): Basis[] {
  if (thrown instanceof Unpinned)
    return [{ kind: 'untracked', what: `${thrown.message}, which can change in its repository: run \`nx-bnd lock\`` }];
  // A build that lacks the same POM fails too, and stores nothing. It may still take what another machine stored.
  if (hasCode(thrown, 'offline', 'connection-failed')) return [];
  return [{ kind: 'unknown', what: diagnose(thrown).message }];
}

/** Opening reads nothing. Answers are remembered, so share one between projects. */
export function openProbe(options: RepositoryOptions): Probe {
  const repositories = once(() => probedRepositories(options));
  return async (ask) => {
    const basis = new Set<Basis>();
    const failed = await probing(basis, async () => ask(repositories())).then(
      () => [],
      (thrown) => basisOfFailure(thrown),
    );
    return [...basis, ...failed];
  };
}
