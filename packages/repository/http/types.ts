export interface RequestOptions {
  /** The Maven id of the repository, by which a `<server>` may apply. */
  readonly id?: string;
  readonly headers?: Readonly<Record<string, string>>;
}

export interface HttpReply {
  readonly status: number;
  /** The rest of the status line. */
  readonly statusText?: string;
  /** Of an upload that was refused: why, in the server's own words and fit to be shown. */
  readonly reason?: string;
  /** Names are in lower case. */
  readonly headers: Readonly<Record<string, string | undefined>>;
  readonly body: Buffer;
}

/**
 * Obeys the connection settings, follows redirects, and retries. It caches nothing, and holds no process open.
 * A refused login, a TLS failure, a server's fault and offline mode are thrown as diagnostics.
 */
export interface HttpClient {
  /** Undefined for status 404 and 410. */
  get(url: string, options?: RequestOptions): Promise<HttpReply | undefined>;
  /** Returns for 2xx, and for 409 and 412, which answer `If-Match` or an attempt to replace a release. */
  put(url: string, body: Uint8Array | string, options?: RequestOptions): Promise<HttpReply>;
}
