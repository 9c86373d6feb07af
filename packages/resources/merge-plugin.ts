/** Joins two files that `-includeresource` gives the same path. A plugin module's default export is one, or a list. */
export interface MergePlugin {
  /** The words by which `onduplicate:` selects it. */
  readonly tags: readonly string[];
  /** Stay out of a plain `onduplicate:=MERGE`, which otherwise asks every plugin. */
  readonly onlyWhenNamed?: boolean;
  /** The merged content, or undefined to leave this path to other plugins. Text is written as UTF-8. */
  merge(
    path: string,
    existing: Buffer,
    incoming: Buffer,
    context: MergeContext,
  ): Uint8Array | string | undefined | Promise<Uint8Array | string | undefined>;
}

export interface MergeContext {
  /** Reports a warning at the clause, with the path and both origins. */
  warn(message: string): void;
}
