/** `stale`: another build tool left it, so it may be removed. `replaceable`: it may only be written over. */
export type Leftover = 'stale' | 'replaceable';

/** A file or a folder that a step writes. */
export interface Output {
  readonly kind: 'file' | 'folder';
  readonly path: string;
  /** Its name differs from build to build, and `path` has one `*` for that part. */
  readonly isPattern?: boolean;
  /** A folder that holds the user's files too. Only what the record lists is output, and no cache may restore it. */
  readonly isShared?: boolean;
  /** The file that lists what nx-bnd made there. Its own bookkeeping files need none. */
  readonly record?: string;
  /** The key that moves it, for messages. */
  readonly setting?: string;
  /** Judges files there that the record does not vouch for. Any that it does not list is the user's. */
  leftovers?(files: readonly string[]): ReadonlyMap<string, Leftover>;
  /** What release 0.1.0 made there, going by its own records. */
  madeEarlier?(): string[];
}

export interface RecordedOutput extends Output {
  readonly record: string;
}
