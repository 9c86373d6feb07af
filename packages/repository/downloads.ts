import { posix } from 'node:path';
import { DiagnosticError, warning, type Report } from '@nx-bnd/diagnostics';
import { isFile, remembered } from '@nx-bnd/files';
import { decodeLeniently, localPath, shown } from './address';
import { isProbing, Unpinned } from './basis';
import type { AddressRecord, Cache, StoredFile } from './cache';
import { hasCode } from './failures';
import { isMissing, type Client } from './http/client';
import type { HttpReply } from './http/types';
import type { Progress } from './progress';
import { faultOfContent, type Checksum, type ChecksumLookup } from './verify';

export interface DownloadOptions {
  /** The Maven id of the repository. */
  readonly id?: string;
  /** The name of the file in the cache. By default the last part of the address. */
  readonly name?: string;
  readonly checksum?: ChecksumLookup;
  /** Throws if the content must not enter the cache. */
  readonly validate?: (bytes: Buffer, checksum: Checksum | undefined) => void | Promise<void>;
}

export interface Document extends StoredFile {
  /** The address that its relative references start from. */
  readonly url: URL;
}

export const fileNameIn = (url: URL): string => decodeLeniently(posix.basename(url.pathname));
const nameOf = (url: URL, options: DownloadOptions): string => options.name ?? fileNameIn(url);

/** Brings addresses into the cache, and nothing that fails a check. `file:` addresses are used where they lie. */
export class Downloads {
  private readonly documents = new Map<string, Promise<Document | undefined>>();

  constructor(
    readonly client: Client,
    readonly cache: Cache,
    readonly progress: Progress,
    private readonly isOffline: () => boolean,
    /** Whether an old copy will not do, as when the lock file is updated. */
    private readonly wantsFresh: boolean,
    private readonly report: Report,
  ) {}

  /** What the address gave before, without a request. */
  cached(url: URL, options: DownloadOptions = {}): StoredFile | undefined {
    if (url.protocol === 'file:') return isFile(localPath(url)) ? this.cache.described(localPath(url)) : undefined;
    const sha256 = this.cache.recordOf(url)?.sha256;
    return sha256 === undefined ? undefined : this.cache.find(sha256, nameOf(url, options));
  }

  /** Downloads a file that never changes. Undefined if the server lacks it. */
  async artifact(url: URL, options: DownloadOptions): Promise<StoredFile | undefined> {
    if (url.protocol === 'file:') return this.cached(url);
    const reply = await this.transfer(url, options);
    return isMissing(reply) ? undefined : this.keep(url, options, reply);
  }

  /** A file that may change. The server is asked once a run, unless it was asked within `maxAgeSeconds`. */
  async document(url: URL, options: DownloadOptions = {}, maxAgeSeconds = 0): Promise<Document | undefined> {
    if (isProbing() && url.protocol !== 'file:') throw new Unpinned(fileNameIn(url));
    return remembered(this.documents, url.href, async () => {
      const record = url.protocol === 'file:' ? undefined : this.cache.recordOf(url);
      const file = this.cached(url, options);
      const copy = file && { ...file, url: baseOf(url, record?.movedTo) };
      if (url.protocol === 'file:') return copy;
      const isKnown = record !== undefined && (copy !== undefined || record.sha256 === undefined);
      const isYoung = isKnown && !this.wantsFresh && Date.now() - record.checked < maxAgeSeconds * 1000;
      if (isKnown && (isYoung || this.isOffline())) return copy;
      try {
        return await this.revalidate(url, options, copy && record && { copy, record });
      } catch (thrown) {
        if (!isKnown || this.wantsFresh || !hasCode(thrown, 'connection-failed')) throw thrown;
        const fault = thrown.diagnostic;
        const since = new Date(record.checked).toISOString().slice(0, 10);
        this.report(
          warning('stale-copy', fault.message, {
            details: [`the copy in the cache is from ${since}`],
            help: fault.help,
          }),
        );
        return copy;
      }
    });
  }

  private async revalidate(
    url: URL,
    options: DownloadOptions,
    old: { copy: Document; record: AddressRecord } | undefined,
  ): Promise<Document | undefined> {
    const { etag, lastModified } = old?.record ?? {};
    const conditions: Record<string, string> = {};
    if (etag) conditions['if-none-match'] = etag;
    else if (lastModified) conditions['if-modified-since'] = lastModified;
    const reply = await this.transfer(url, options, conditions);
    if (reply.status !== 304 && !isMissing(reply))
      return { ...this.keep(url, options, reply), url: baseOf(url, shown(reply.url)) };
    const unchanged = reply.status === 304 ? old : undefined;
    this.cache.remember(url, { ...unchanged?.record, checked: Date.now() });
    return unchanged?.copy;
  }

  private transfer(url: URL, options: DownloadOptions, headers = {}): Promise<HttpReply & { url: URL }> {
    return this.progress.during(async (received) => {
      for (let attempt = 1; ; attempt++) {
        const pending = options.checksum?.();
        const reply = await this.client.send(url, options.id, { method: 'GET', headers, received });
        if (reply.status === 304 || isMissing(reply)) return reply;
        const checksum = await pending?.();
        const fault = faultOfContent(reply.body, nameOf(url, options), shown(url), checksum);
        if (fault === undefined) {
          await options.validate?.(reply.body, checksum);
          return reply;
        }
        if (attempt === 2 || fault.code === 'login-page') throw new DiagnosticError(fault);
      }
    });
  }

  private keep(url: URL, options: DownloadOptions, reply: HttpReply & { url: URL }): StoredFile {
    const file = this.cache.store(reply.body, nameOf(url, options));
    const { etag, date, 'last-modified': modified } = reply.headers;
    // A date counts whole seconds, so it cannot vouch for a file that changed in the second it was sent (RFC 9110 §8.8.2.2).
    const lastModified = modified === date ? undefined : modified;
    const movedTo = shown(reply.url) === shown(url) ? undefined : shown(reply.url);
    this.cache.remember(url, { sha256: file.sha256, etag, lastModified, movedTo, checked: Date.now() });
    this.progress.downloaded(shown(url), reply.body.length);
    return file;
  }
}

/** A redirect moves the base (RFC 3986 §5.1.3), unless it leads to another origin, such as a store of signed links. */
function baseOf(url: URL, movedTo: string | undefined): URL {
  const moved = URL.parse(movedTo ?? '');
  return moved === null || moved.origin !== url.origin ? url : new URL(moved.pathname, url);
}
