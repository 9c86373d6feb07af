import { setTimeout as sleep } from 'node:timers/promises';
import { watch, type FSWatcher } from 'chokidar';
import { warning, type Report } from '@nx-bnd/diagnostics';
import { statOf } from '@nx-bnd/files';
import type { Interests } from './interests';

/** An editor's save is several writes. After this long, a file's time also lies in an earlier tick than the build. */
const QUIET_MS = 25;
/** Many files at once are a checkout, which has longer pauses. */
const MANY = 10;
const LONG_QUIET_MS = 200;
/** The watcher tells of a file at most once in 50 ms. */
const DEAF_MS = 70;

function stateOf(path: string): string {
  const stats = statOf(path);
  return stats?.isFile() ? `${stats.ino} ${stats.size} ${stats.ctimeMs}` : String(stats === undefined);
}

/** The changes on disk that bear on the build, in bunches. */
export class Changes {
  private readonly pending = new Set<string>();
  private readonly watcher: FSWatcher;
  private readonly outside = new Set<string>();
  private lastEventAt = 0;
  private wake = (): void => undefined;
  private isClosed = false;
  readonly ready: Promise<void>;

  constructor(
    private interests: Interests,
    report: Report,
  ) {
    const ignored = (path: string): boolean => this.interests.ignores(path);
    this.watcher = watch(interests.workspace.root, {
      ignored,
      ignoreInitial: true,
      atomic: false,
      ignorePermissionErrors: true,
    });
    this.watcher.on('all', (event, path) => this.interests.minds(path, event.endsWith('Dir')) && this.note(path));
    let hasWarned = false;
    this.watcher.on('error', (cause) => {
      if (!hasWarned)
        report(
          warning('watch-failed', `some files cannot be watched: ${(cause as Error).message}`, {
            help: 'on Linux, raise fs.inotify.max_user_watches; on a network drive, set CHOKIDAR_USEPOLLING=true',
          }),
        );
      hasWarned = true;
    });
    this.ready = new Promise((resolve) => this.watcher.once('ready', resolve));
    this.follow(interests);
  }

  follow(interests: Interests): void {
    this.interests = interests;
    const added = interests.outside.filter((path) => !this.outside.has(path));
    for (const path of added) this.outside.add(path);
    if (added.length > 0) this.watcher.add(added);
  }

  /** The next bunch, or none once it is closed. */
  async next(): Promise<string[] | undefined> {
    while (this.pending.size === 0 && !this.isClosed) await new Promise<void>((resolve) => (this.wake = resolve));
    const quietFor = (): number =>
      (this.pending.size < MANY ? QUIET_MS : LONG_QUIET_MS) - (Date.now() - this.lastEventAt);
    while (quietFor() > 0) await sleep(quietFor());
    if (this.isClosed) return undefined;
    const states = new Map([...this.pending].map((path) => [path, stateOf(path)]));
    this.pending.clear();
    setTimeout(() => states.forEach((state, path) => stateOf(path) !== state && this.note(path)), DEAF_MS).unref();
    return [...states.keys()];
  }

  close(): Promise<void> {
    this.isClosed = true;
    this.wake();
    return this.watcher.close();
  }

  private note(path: string): void {
    this.pending.add(path);
    this.lastEventAt = Date.now();
    this.wake();
  }
}
