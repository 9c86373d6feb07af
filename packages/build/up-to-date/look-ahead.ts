import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { MessagePort, Worker } from 'node:worker_threads';
import { once } from '@nx-bnd/files';
import type { Workspace } from '@nx-bnd/project';
import type { Snapshot } from './snapshot';

/** With fewer, all would be done before a thread has started. */
const FEWEST_PATHS = 200;

export interface LookAheadJob {
  readonly paths: readonly string[];
  /** Shared. Whoever begins with a path sets its place to 1. */
  readonly begun: Int32Array;
  /** For lists of `Seen`. */
  readonly port: MessagePort;
}

type Opening = Pick<Workspace, 'root' | 'openedAt'>;

export type Seen = readonly [position: number, snapshot: Snapshot];

const threads = once(() => process.getBuiltinModule('node:worker_threads'));

// Without it, each snapshot is taken when it is asked for.
const thread = once((): Worker => {
  const worker = new (threads().Worker)(join(__dirname, 'look-ahead.worker.js'), { execArgv: [], env: {} });
  worker.on('error', () => undefined).unref();
  return worker;
});

/** Takes snapshots on a second core, from the last path on, while the checks work towards it from the first. */
export class LookAhead {
  private readonly positions: Map<string, number>;
  private readonly begun: Int32Array;
  private readonly port: MessagePort;
  private readonly seen = new Map<number, Snapshot>();

  constructor(paths: readonly string[]) {
    const { port1, port2 } = new (threads().MessageChannel)();
    this.positions = new Map(paths.map((path, position) => [path, position]));
    this.begun = new Int32Array(new SharedArrayBuffer(paths.length * Int32Array.BYTES_PER_ELEMENT));
    this.port = port1;
    thread().postMessage({ paths, begun: this.begun, port: port2 } satisfies LookAheadJob, [port2]);
  }

  /** Only for the first who asks, since a second look is meant to be a fresh one. It never waits. */
  take(path: string): Snapshot | undefined {
    const position = this.positions.get(path);
    this.positions.delete(path);
    if (position === undefined || Atomics.exchange(this.begun, position, 1) === 0) return undefined;
    while (!this.seen.has(position)) {
      const arrived = threads().receiveMessageOnPort(this.port);
      if (arrived === undefined) break;
      for (const [place, snapshot] of arrived.message as Seen[]) this.seen.set(place, snapshot);
    }
    return this.seen.get(position);
  }

  stop(): void {
    this.begun.fill(1);
    this.positions.clear();
    this.port.close();
  }
}

/** The paths of the last run in this process. The next one most likely has the same. */
let last: { readonly root: string; readonly paths: readonly string[] } | undefined;
let early: { readonly openedAt: number; readonly ahead: LookAhead } | undefined;

/** A process that has built this workspace before can look while it is being opened. */
export function lookAheadWhileOpening({ root, openedAt }: Opening): void {
  early?.ahead.stop();
  early = last?.root === root ? { openedAt, ahead: new LookAhead(last.paths) } : undefined;
}

/** Undefined where it would not pay. */
export function lookAheadFor({ root, openedAt }: Opening, paths: readonly string[]): LookAhead | undefined {
  const begun = early;
  early = undefined;
  last = paths.length >= FEWEST_PATHS && availableParallelism() > 1 ? { root, paths } : undefined;
  if (begun?.openedAt === openedAt) return begun.ahead;
  begun?.ahead.stop();
  return last && new LookAhead(paths);
}
