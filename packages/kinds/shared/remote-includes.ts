import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DiagnosticError, error, type Report } from '@nx-bnd/diagnostics';
import type { Input, LoadOptions } from '@nx-bnd/instructions';
import { LOCK_FILE_NAME, type Repositories } from '@nx-bnd/repository';
import type { Libraries } from './libraries';

type FetchUrl = NonNullable<LoadOptions['fetchUrl']>;

export function urlFetcher(repositories: Repositories): FetchUrl {
  return async (url) => {
    const file = await repositories.download(url);
    return file === undefined ? undefined : readFileSync(file);
  };
}

/** How `loadInstructions` notes a URL. Its host follows, since the rest may hold a token. */
const TRACKED_AS = '-include from ';

/** Gives discovery the files that `-include` names by URL, and those of `-library`. */
export class RemoteIncludes {
  /** Whether the lock file pins all that came from a host. */
  private readonly isPinned = new Map<string, boolean>();

  constructor(
    private readonly root: string,
    private readonly repositories: Repositories,
    private readonly mayDownload: boolean,
    readonly libraries: Libraries,
  ) {}

  /** Where nothing may be downloaded, a file that is not cached counts as empty, so that the rest still gives a graph. */
  fetcher(report: Report): FetchUrl {
    return async (url) => {
      const { host, origin, pathname } = new URL(url);
      const wasPinned = this.isPinned.get(host) ?? true;
      this.isPinned.set(host, false);
      try {
        const content = await urlFetcher(this.repositories)(url);
        this.isPinned.set(host, wasPinned && this.repositories.isPinned(url));
        return content;
      } catch (thrown) {
        if (this.mayDownload || !(thrown instanceof DiagnosticError)) throw thrown;
        report(
          error('include-not-downloaded', `${origin}${pathname} is included, but has not been downloaded yet`, {
            help: 'run `nx-bnd lock`, or any build',
          }),
        );
        return Buffer.alloc(0);
      }
    };
  }

  /** A URL that the lock file pins changes only when that file does. */
  settle(input: Input): Input {
    const isInclude = input.kind === 'untracked' && input.what.startsWith(TRACKED_AS);
    const isPinned = isInclude && this.isPinned.get(input.what.slice(TRACKED_AS.length));
    return isPinned ? { kind: 'file', path: join(this.root, LOCK_FILE_NAME) } : input;
  }
}
