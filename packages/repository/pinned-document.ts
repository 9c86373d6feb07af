import { digestOf } from './cache';
import type { Connection } from './connection';
import { fileNameIn, type Document } from './downloads';
import { NOTHING } from './lock';
import { checksumOfLock, knownChecksum } from './verify';

/** The lock file holds no addresses, so it knows one by its digest. */
function lockKey(url: URL): string {
  return `${fileNameIn(url)}#${digestOf(url.origin + url.pathname + url.search).slice(0, 16)}`;
}

export function isPinnedDocument(url: URL, { lock }: Connection): boolean {
  return (lock.peek('sha256', lockKey(url)) ?? lock.peek('choices', lockKey(url))) !== undefined;
}

/** A file that is named by its address, as for `-include`. */
export async function pinnedDocument(
  url: URL,
  { lock, downloads }: Connection,
  id?: string,
): Promise<Document | undefined> {
  if (url.protocol === 'file:') return downloads.document(url);
  const key = lockKey(url);
  const isAbsent = lock.peek('choices', key) === NOTHING;
  const pin = isAbsent ? undefined : lock.pinned('sha256', key);
  const file = pin
    ? (downloads.cache.find(pin, fileNameIn(url)) ??
      (await downloads.artifact(url, { id, checksum: knownChecksum(checksumOfLock(pin)) })))
    : isAbsent
      ? undefined
      : await downloads.document(url, { id });
  if (file) lock.record('sha256', key, file.sha256);
  else lock.record('choices', key, NOTHING);
  return file && { ...file, url };
}
