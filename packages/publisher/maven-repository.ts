import { fail } from '@nx-bnd/diagnostics';
import { isSnapshot, lastUploadIn, uploadVersion, versionsIn } from '@nx-bnd/repository';
import { withLock } from './lock';
import { ensureFile, mergeMetadata } from './maven-files';
import { parseMetadata, timestampOf, withBuild, withVersion, type FileKind } from './maven-metadata';
import { checkedName, refuseToReplace } from './rules';
import type { Store, StoredFile } from './store';
import type { Delivery, MavenParts, Permissions } from './types';

const METADATA = 'maven-metadata.xml';

/** One version's files on their way to its folder. */
interface Upload {
  readonly store: Store;
  readonly parts: MavenParts;
  readonly coordinate: string;
  readonly folder: string;
  readonly files: readonly (FileKind & { readonly bytes: Buffer })[];
}

interface Slot {
  readonly path: string;
  readonly bytes: Buffer;
  readonly stored: StoredFile | undefined;
}

/** Files go before the metadata that names them, so a reader never finds a version that it cannot fetch. */
export async function publishToMaven(
  store: Store,
  jar: Buffer,
  parts: MavenParts,
  permissions: Permissions,
): Promise<Delivery> {
  const { groupId, artifactId, version, pom, sources } = parts;
  const artifact = `${checkedName('group', groupId).replaceAll('.', '/')}/${checkedName('artifact', artifactId)}`;
  const coordinate = `${groupId}:${artifactId}:${version}`;
  // The JAR is first: of two publishers of one version, the one that places it is the one that goes on.
  const files = [
    { extension: 'jar', bytes: jar },
    ...(sources ? [{ extension: 'jar', classifier: 'sources', bytes: sources }] : []),
    { extension: 'pom', bytes: pom },
  ];
  const upload = { store, parts, coordinate, folder: `${artifact}/${checkedName('version', version)}`, files };
  const work = async (): Promise<Delivery> => {
    const path = `${artifact}/${METADATA}`;
    // Read first, so that damaged metadata stops us before anything is written.
    const wasListed = versionsIn(parseMetadata((await store.read(path))?.bytes, store.locate(path))).includes(version);
    const { action, location } = await (isSnapshot(version) ? uploadSnapshot : uploadRelease)(upload, permissions);
    if (!permissions.dryRun)
      await mergeMetadata(store, path, (old) =>
        versionsIn(old).includes(version) ? undefined : withVersion(old, parts),
      );
    return { action: action === 'unchanged' && !wasListed ? 'added' : action, location, coordinate };
  };
  return permissions.dryRun ? work() : withLock(store.lockFolder(artifact), work);
}

/** What the repository holds where the files would go, with `version` in their names. */
function survey({ store, parts, folder, files }: Upload, version: string): Promise<Slot[]> {
  return Promise.all(
    files.map(async ({ extension, classifier, bytes }) => {
      const path = `${folder}/${parts.artifactId}-${version}${classifier ? `-${classifier}` : ''}.${extension}`;
      return { path, bytes, stored: await store.read(path) };
    }),
  );
}

async function uploadRelease(upload: Upload, { dryRun, replaceReleases }: Permissions): Promise<Delivery> {
  const { store, coordinate } = upload;
  const slots = await survey(upload, upload.parts.version);
  const differing = slots.find(({ stored, bytes }) => stored && !stored.bytes.equals(bytes));
  if (differing && !replaceReleases) refuseToReplace(coordinate, store.locate(differing.path));
  for (const { path, bytes, stored } of dryRun ? [] : slots)
    if (!(await ensureFile(store, path, bytes, stored))) refuseToReplace(coordinate, store.locate(path));
  const action = differing ? 'replaced' : slots.every(({ stored }) => stored) ? 'unchanged' : 'added';
  return { action, location: store.locate(slots[0].path) };
}

/** Each change is a new build with files of its own, as `mvn deploy` makes it. */
async function uploadSnapshot(upload: Upload, { dryRun }: Permissions): Promise<Delivery> {
  const { store, parts, folder, files } = upload;
  const path = `${folder}/${METADATA}`;
  const latest = lastUploadIn(parseMetadata((await store.read(path))?.bytes, store.locate(path)));
  const current = latest && (await survey(upload, uploadVersion(parts.version, latest)));
  const isCurrent = current?.every(({ stored, bytes }) => stored?.bytes.equals(bytes)) ?? false;
  const build = isCurrent
    ? latest!
    : { timestamp: timestampOf(new Date()), buildNumber: (latest?.buildNumber ?? 0) + 1 };
  const slots = isCurrent ? current! : await survey(upload, uploadVersion(parts.version, build));
  if (!dryRun) {
    for (const slot of slots)
      if (!(await ensureFile(store, slot.path, slot.bytes, slot.stored)))
        fail('publish-declined', `another publisher has just taken ${store.locate(slot.path)}`, {
          help: 'publish again',
        });
    await mergeMetadata(store, path, (old) =>
      (lastUploadIn(old)?.buildNumber ?? 0) >= build.buildNumber ? undefined : withBuild(old, parts, build, files),
    );
  }
  return { action: isCurrent ? 'unchanged' : latest ? 'replaced' : 'added', location: store.locate(slots[0].path) };
}
