import { setTimeout as sleep } from 'node:timers/promises';
import { fail } from '@nx-bnd/diagnostics';
import type { XmlElement } from '@nx-bnd/files';
import { parseMetadata } from './maven-metadata';
import { hexDigest } from './rules';
import type { Store, StoredFile } from './store';

/** Maven writes these, and would leave stronger ones stale when it next changes the metadata. */
const CHECKSUMS = ['sha1', 'md5'];
/** We add no such checksum files, but update those that another tool wrote. */
const FOREIGN_CHECKSUMS = ['sha256', 'sha512'];
const ATTEMPTS = 12;

function declined(store: Store, path: string): never {
  return fail('publish-declined', `the server declines to store ${store.locate(path)}`, {
    details: [store.reasonFor?.(path) ?? []].flat(),
    help: 'check that the repository takes this kind of version and lets files be replaced, and publish again',
  });
}

async function ensureChecksums(store: Store, path: string, bytes: Buffer, isNew: boolean): Promise<void> {
  const ensure = async (algorithm: string): Promise<void> => {
    const [file, digest] = [`${path}.${algorithm}`, hexDigest(algorithm, bytes)];
    const isTrue = (stored?: StoredFile): boolean => stored?.bytes.toString().toLowerCase().includes(digest) ?? false;
    const stored = isNew ? undefined : await store.read(file);
    if (isTrue(stored) || (stored === undefined && !CHECKSUMS.includes(algorithm))) return;
    // A server that works out checksums itself may decline ours.
    if (!(await store.write(file, Buffer.from(digest))) && !isTrue(await store.read(file))) declined(store, file);
  };
  for (const algorithm of [...CHECKSUMS, ...FOREIGN_CHECKSUMS]) await ensure(algorithm);
}

/** Makes `path` hold `bytes`, with its checksums. False if another publisher has put other bytes there since `seen`. */
export async function ensureFile(store: Store, path: string, bytes: Buffer, seen?: StoredFile): Promise<boolean> {
  if (!seen?.bytes.equals(bytes) && !(await store.write(path, bytes, seen ?? 'absent'))) {
    const now = await store.read(path);
    if (now === undefined || seen?.bytes.equals(now.bytes)) declined(store, path);
    if (!now.bytes.equals(bytes)) return false;
  }
  await ensureChecksums(store, path, bytes, seen === undefined);
  return true;
}

/**
 * Merges into a maven-metadata.xml that others may be changing too. `merge` gives undefined when the file says what it
 * should. The work ends only when a fresh reading does, and is the one that the checksums were written for.
 */
export async function mergeMetadata(
  store: Store,
  path: string,
  merge: (old: XmlElement | undefined) => Buffer | undefined,
): Promise<void> {
  let checksummed: Buffer | undefined;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const stored = await store.read(path);
    const merged = merge(parseMetadata(stored?.bytes, store.locate(path)));
    if (merged === undefined && checksummed?.equals(stored!.bytes)) return;
    await sleep(Math.random() * 40 * attempt);
    if (merged && !(await store.write(path, merged, stored ?? 'absent'))) continue;
    checksummed = merged ?? stored!.bytes;
    await ensureChecksums(store, path, checksummed, stored === undefined);
  }
  fail('publish-metadata', `${store.locate(path)} does not keep our change, after ${ATTEMPTS} tries`, {
    help: 'the files are uploaded; publish again when others have finished, and check for a cache before the server',
  });
}
