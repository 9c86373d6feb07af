import { fail } from '@nx-bnd/diagnostics';
import { isSnapshot, lastUploadIn, uploadVersion, versionsIn } from '@nx-bnd/repository';
import { withLock } from './lock';
import { ensureFile, mergeMetadata } from './maven-files';
import { artifactFolder, fileName, filesOf } from './maven-layout';
import { parseMetadata, timestampOf, withBuild, withVersion } from './maven-metadata';
import { refuseToReplace } from './rules';
import type { Store, StoredFile } from './store';
import type { Delivery, MavenFile, MavenParts, Permissions } from './types';

const METADATA = 'maven-metadata.xml';

/** One version's files on their way to its folder. */
interface Upload {
  readonly store: Store;
  readonly parts: MavenParts;
  readonly coordinate: string;
  readonly folder: string;
  readonly files: readonly MavenFile[];
}

interface Slot {
  readonly path: string;
  readonly bytes: Buffer;
  readonly stored: StoredFile | undefined;
  readonly isSignature?: boolean;
}

/** Files go before the metadata that names them, so a reader never finds a version that it cannot fetch. */
export async function publishToMaven(
  store: Store,
  jar: Buffer,
  parts: MavenParts,
  permissions: Permissions,
): Promise<Delivery> {
  const { groupId, artifactId, version } = parts;
  const artifact = artifactFolder(parts);
  const coordinate = `${groupId}:${artifactId}:${version}`;
  const upload = { store, parts, coordinate, folder: `${artifact}/${version}`, files: filesOf(jar, parts) };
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

/** What the repository holds where the files and then their signatures would go, with `version` in their names. */
async function survey({ store, parts, folder, files }: Upload, version: string): Promise<Slot[]> {
  const slots = await Promise.all(
    files.map(async (file) => {
      const path = `${folder}/${fileName({ ...parts, version }, file)}`;
      return { path, bytes: file.bytes, stored: await store.read(path) };
    }),
  );
  const { signer } = parts;
  if (signer === undefined) return slots;
  const signatures = slots.map(async (signed): Promise<Slot> => {
    const path = `${signed.path}.asc`;
    const stored = await store.read(path);
    // A signature holds the time, so a new one would always differ. One that is still true stays.
    const stays = stored && signed.stored?.bytes.equals(signed.bytes) && !signer.isFalse(stored.bytes, signed.bytes);
    return { path, bytes: stays ? stored.bytes : signer.sign(signed.bytes), stored, isSignature: true };
  });
  return [...slots, ...(await Promise.all(signatures))];
}

async function uploadRelease(upload: Upload, { dryRun, replaceReleases }: Permissions): Promise<Delivery> {
  const { store, coordinate } = upload;
  const slots = await survey(upload, upload.parts.version);
  const differing = slots.find(
    ({ stored, bytes, isSignature }) => !isSignature && stored && !stored.bytes.equals(bytes),
  );
  if (differing && !replaceReleases) refuseToReplace(coordinate, store.locate(differing.path));
  for (const { path, bytes, stored } of dryRun ? [] : slots)
    if (!(await ensureFile(store, path, bytes, stored))) refuseToReplace(coordinate, store.locate(path));
  const action = differing
    ? 'replaced'
    : slots.every(({ stored, bytes }) => stored?.bytes.equals(bytes))
      ? 'unchanged'
      : 'added';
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
    : { timestamp: timestampOf(parts.snapshotTime ?? new Date()), buildNumber: (latest?.buildNumber ?? 0) + 1 };
  const slots = isCurrent ? current! : await survey(upload, uploadVersion(parts.version, build));
  if (!dryRun) {
    for (const slot of slots)
      if (!(await ensureFile(store, slot.path, slot.bytes, slot.stored)))
        fail('publish-declined', `another publisher has just taken ${store.locate(slot.path)}`, {
          help: 'publish again',
        });
    const signatures = parts.signer ? files.map((it) => ({ ...it, extension: `${it.extension}.asc` })) : [];
    await mergeMetadata(store, path, (old) =>
      (lastUploadIn(old)?.buildNumber ?? 0) >= build.buildNumber
        ? undefined
        : withBuild(old, parts, build, [...files, ...signatures]),
    );
  }
  return { action: isCurrent ? 'unchanged' : latest ? 'replaced' : 'added', location: store.locate(slots[0].path) };
}
