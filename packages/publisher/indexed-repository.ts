import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { openArchive } from '@nx-bnd/archive';
import { at, diagnose, DiagnosticError } from '@nx-bnd/diagnostics';
import { decodeText, encodeText, isFile, isFolder, listFiles, writeAtomically, type DecodedText } from '@nx-bnd/files';
import { compareVersions, describeBundle, formatVersion, withoutQualifier, type Resource } from '@nx-bnd/osgi';
import { isSnapshot, readIndex } from '@nx-bnd/repository';
import {
  entriesMentioning,
  newIndex,
  REPAIR_ADVICE,
  withEntry,
  type IndexedJar,
  type LocatedEntry,
} from './index-document';
import { withLock } from './lock';
import { checkedName, hexDigest, refuseToReplace } from './rules';
import type { Delivery, Permissions, Publication } from './types';

export interface IndexedFolder {
  readonly name: string;
  readonly folder: string;
  /** The names of its index files, which list the same bundles. One that ends in `.gz` is compressed. */
  readonly indexes: readonly string[];
}

interface Index extends DecodedText {
  readonly file: string;
  readonly exists: boolean;
}

/** Lays the JAR out as bnd's `LocalIndexedRepo` does: one file for each version, whatever its qualifier. */
export async function publishToIndexed(
  repository: IndexedFolder,
  publication: Publication,
  permissions: Permissions,
): Promise<Delivery> {
  const name = checkedName('symbolic name', publication.resource.symbolicName);
  const url = `${name}/${name}-${formatVersion(withoutQualifier(publication.resource.version))}.jar`;
  const work = (): Delivery => deliver(repository, { ...publication, url }, permissions);
  return permissions.dryRun ? work() : withLock(repository.folder, work);
}

function deliver(repository: IndexedFolder, incoming: IndexedJar, permissions: Permissions): Delivery {
  const { resource, jar, url } = incoming;
  const location = join(repository.folder, url);
  const sha256 = hexDigest('sha256', jar);
  const indexes = readIndexes(repository);
  const isAffected = (entry: LocatedEntry): boolean =>
    entry.url === url ||
    (entry.resource.symbolicName === resource.symbolicName &&
      compareVersions(entry.resource.version, resource.version) === 0);
  const affected = indexes.map(({ text, file }) =>
    entriesMentioning(text, resource.symbolicName, file).filter(isAffected),
  );

  const existed = isFile(location);
  const isInPlace = existed && readFileSync(location).equals(jar);
  // The file counts before its entry, which a killed run may have left behind the times.
  const displaced = affected
    .flat()
    .filter((entry) => (entry.url !== url || !existed) && entry.sha256 !== sha256)
    .map((entry): Resource | undefined => entry.resource);
  if (existed && !isInPlace) displaced.push(describeFile(location));
  for (const old of permissions.replaceReleases ? [] : displaced)
    if (!isSnapshot(old?.version.qualifier ?? ''))
      refuseToReplace(`${resource.symbolicName} ${formatVersion((old ?? resource).version)}`, location);

  const isListed = affected.map(
    (entries) => entries.length === 1 && entries[0].url === url && entries[0].sha256 === sha256,
  );
  if (!permissions.dryRun) {
    // The JAR goes first, so that an index never names a file that is not there.
    if (!isInPlace) writeAtomically(location, jar);
    indexes.forEach((index, position) =>
      saveIndex(
        index,
        isListed[position] ? index.text : withEntry(index.text, affected[position], incoming, index.lineEnd),
      ),
    );
  }
  if (displaced.length > 0) return { action: 'replaced', location };
  return { action: isInPlace && isListed.every(Boolean) ? 'unchanged' : 'added', location };
}

/** Undefined for a file that is no bundle, or is damaged. */
function describeFile(file: string): Resource | undefined {
  try {
    const { manifest } = openArchive(file);
    return manifest && at({ file }, () => describeBundle(manifest));
  } catch (thrown) {
    if (!(thrown instanceof DiagnosticError) || thrown.diagnostic.code === 'file-system') throw thrown;
    return undefined;
  }
}

/** An index that does not exist yet starts as a copy of its twin, or else from the JARs in the folder. */
function readIndexes({ name, folder, indexes }: IndexedFolder): Index[] {
  const files = indexes.map((index) => join(folder, index));
  const texts = files.map((file) => (isFile(file) ? readIndexText(file) : undefined));
  let seed = texts.find(Boolean);
  return files.map((file, position) => ({
    ...(texts[position] ?? (seed ??= decodeText(Buffer.from(newIndex(name, jarsIn(folder)))))),
    file,
    exists: texts[position] !== undefined,
  }));
}

function readIndexText(file: string): DecodedText {
  const bytes = readFileSync(file);
  try {
    readIndex(bytes, file);
  } catch (thrown) {
    throw new DiagnosticError({ ...diagnose(thrown, file), help: REPAIR_ADVICE });
  }
  return decodeText(bytes[0] === 0x1f ? gunzipSync(bytes) : bytes);
}

function* jarsIn(folder: string): Iterable<IndexedJar> {
  for (const path of isFolder(folder) ? listFiles(folder, (name) => name.startsWith('.')) : []) {
    const resource = path.endsWith('.jar') ? describeFile(join(folder, path)) : undefined;
    const url = path.split('/').map(encodeURIComponent).join('/');
    if (resource) yield { resource, jar: readFileSync(join(folder, path)), url };
  }
}

/** Writes what differs: the index, and the file of its checksum that bnd keeps beside it. */
function saveIndex(index: Index, text: string): void {
  if (!index.exists || text !== index.text) {
    const bytes = encodeText(text, index);
    writeAtomically(index.file, index.file.endsWith('.gz') ? gzipSync(bytes) : bytes);
  }
  const [checksumFile, checksum] = [`${index.file}.sha`, hexDigest('sha256', readFileSync(index.file))];
  if (!isFile(checksumFile) || readFileSync(checksumFile, 'utf8') !== checksum) writeAtomically(checksumFile, checksum);
}
