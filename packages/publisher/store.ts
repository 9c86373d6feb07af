import { readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isFile, resolveInside, writeAtomically } from '@nx-bnd/files';
import { below, localPath, shown, type HttpClient } from '@nx-bnd/repository';
import { hexDigest } from './rules';

export interface StoredFile {
  readonly bytes: Buffer;
  readonly etag?: string;
}

/** The files of a Maven repository, in a folder or on a server. */
export interface Store {
  /** For messages. */
  locate(path: string): string;
  read(path: string): Promise<StoredFile | undefined>;
  /** With `seen`, a server that can tell writes only if the file is still that, or still absent. False if it declines. */
  write(path: string, bytes: Buffer, seen?: StoredFile | 'absent'): Promise<boolean>;
  /** The server's own words, if it has declined to write there. */
  reasonFor?(path: string): string | undefined;
  /** The folder whose lock guards the files below `path`. */
  lockFolder(path: string): string;
}

export function openStore(root: URL, id: string, client: HttpClient): Store {
  return root.protocol === 'file:' ? folderStore(localPath(root)) : serverStore(root, id, client);
}

export function folderStore(root: string): Store {
  const locate = (path: string): string => resolveInside(root, path);
  return {
    locate,
    lockFolder: locate,
    read: async (path) => (isFile(locate(path)) ? { bytes: readFileSync(locate(path)) } : undefined),
    async write(path, bytes) {
      writeAtomically(locate(path), bytes);
      return true;
    },
  };
}

/** For a place that has no folder of its own to hold a lock. */
export function sharedLockFolder(location: string): string {
  return join(tmpdir(), `nx-bnd-locks-${process.getuid?.() ?? 0}`, hexDigest('sha1', Buffer.from(location)));
}

function serverStore(root: URL, id: string, client: HttpClient): Store {
  const locate = (path: string): string => shown(below(root, path));
  const reasons = new Map<string, string | undefined>();
  return {
    locate,
    reasonFor: (path) => reasons.get(path),
    // This holds back only the publishers on this machine. Against others there are the conditions of RFC 9110 §13.
    lockFolder: (path) => sharedLockFolder(locate(path)),
    async read(path) {
      const reply = await client.get(below(root, path).href, { id, headers: { 'cache-control': 'no-cache' } });
      return reply && { bytes: reply.body, etag: reply.headers.etag };
    },
    async write(path, bytes, seen) {
      const headers: Record<string, string> = {};
      if (seen === 'absent') headers['if-none-match'] = '*';
      // If-Match never matches a weak ETag (RFC 9110 §13.1.1).
      else if (seen?.etag?.startsWith('"')) headers['if-match'] = seen.etag;
      const { status, reason } = await client.put(below(root, path).href, bytes, { id, headers });
      reasons.set(path, reason);
      return status < 300;
    },
  };
}
