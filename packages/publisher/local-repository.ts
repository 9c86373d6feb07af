import { removeFile } from '@nx-bnd/files';
import { isSnapshot, versionsIn } from '@nx-bnd/repository';
import { withLock } from './lock';
import { localSnapshot, parseMetadata, withVersion } from './maven-metadata';
import { artifactFolder, fileName, filesOf } from './maven-layout';
import { folderStore } from './store';
import type { Delivery, MavenParts, Permissions } from './types';

const METADATA = 'maven-metadata-local.xml';

/** As `mvn install`: any version is replaced, a snapshot has no time stamp, and there are no checksums. */
export async function installLocally(
  root: string,
  jar: Buffer,
  parts: MavenParts,
  { dryRun }: Permissions,
): Promise<Delivery> {
  const store = folderStore(root);
  const artifact = artifactFolder(parts);
  const folder = `${artifact}/${parts.version}`;
  const work = async (): Promise<Delivery> => {
    const listing = `${artifact}/${METADATA}`;
    const listed = parseMetadata((await store.read(listing))?.bytes, store.locate(listing));
    const files = filesOf(jar, parts);
    const slots = await Promise.all(
      files.map(async (file) => {
        const path = `${folder}/${fileName(parts, file)}`;
        return { path, bytes: file.bytes, stored: (await store.read(path))?.bytes };
      }),
    );
    const changed = slots.filter(({ stored, bytes }) => !stored?.equals(bytes));
    if (!dryRun) {
      for (const { path, bytes } of changed) {
        // These came with a download of the file that is replaced.
        for (const checksum of ['sha1', 'md5']) removeFile(store.locate(`${path}.${checksum}`));
        await store.write(path, bytes);
      }
      if (isSnapshot(parts.version)) await store.write(`${folder}/${METADATA}`, localSnapshot(parts, files));
      if (!versionsIn(listed).includes(parts.version)) await store.write(listing, withVersion(listed, parts));
    }
    return {
      action: changed.length === 0 ? 'unchanged' : changed.some(({ stored }) => stored) ? 'replaced' : 'added',
      location: store.locate(slots[0].path),
      coordinate: `${parts.groupId}:${parts.artifactId}:${parts.version}`,
    };
  };
  return dryRun ? work() : withLock(store.lockFolder(artifact), work);
}
