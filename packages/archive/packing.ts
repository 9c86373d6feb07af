import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { claimShare, FILES_IN_SHARE, packShare, type PackedFiles, type PackingOrder } from './pack-files';

/** A thread takes as long to start as this many files take to pack. */
const FILES_FOR_THREAD = 400;
const MOST_THREADS = 8;

function threadsFor(files: number): number {
  const allowed = Number(process.env.NX_BND_THREADS) || Math.min(MOST_THREADS, availableParallelism());
  return Math.min(allowed - 1, Math.floor(files / FILES_FOR_THREAD));
}

/** Compresses files on other threads while this one goes on. A share comes out the same whoever packs it. */
export class Packing {
  private readonly order: PackingOrder;
  private readonly shares: (PackedFiles | undefined)[];
  private readonly workers = new Set<Worker>();
  private wake?: () => void;

  constructor(files: readonly string[], store: boolean) {
    this.order = { files, store, claimed: new Int32Array(new SharedArrayBuffer(4)) };
    this.shares = new Array<undefined>(Math.ceil(files.length / FILES_IN_SHARE)).fill(undefined);
    for (let count = threadsFor(files.length); count > 0; count--) this.startWorker();
  }

  /** Joins in, and gives the shares in order. */
  async finish(): Promise<PackedFiles[]> {
    const { order, shares, workers } = this;
    try {
      for (let share; (share = claimShare(order)) !== undefined;) shares[share] = packShare(order, share);
      for (const worker of workers) worker.ref();
      while (workers.size > 0 && shares.includes(undefined)) await new Promise<void>((wake) => (this.wake = wake));
      // A worker that failed left its share undone. Doing it here reports the cause, if that lasts.
      return shares.map((packed, share) => packed ?? packShare(order, share));
    } finally {
      this.cancel();
    }
  }

  private cancel(): void {
    Atomics.store(this.order.claimed, 0, this.shares.length);
    for (const worker of this.workers) worker.unref();
  }

  private startWorker(): void {
    const worker = new Worker(join(__dirname, 'pack.worker.js'), {
      workerData: this.order,
      execArgv: [],
      trackUnmanagedFds: false,
    });
    this.workers.add(worker);
    worker.on('message', ([share, packed]: [number, PackedFiles]) => {
      this.shares[share] = packed;
      this.wake?.();
    });
    worker.on('error', () => undefined);
    worker.on('exit', () => {
      this.workers.delete(worker);
      this.wake?.();
    });
    worker.unref();
  }
}
