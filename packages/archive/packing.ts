import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { Worker } from 'node:worker_threads';
import { claim, packShare, type PackedFiles, type Share } from './pack-files';

/** A thread takes as long to start as this many files take to pack. */
const FILES_FOR_THREAD = 1000;
const MOST_THREADS = 8;

function threadsFor(files: number): number {
  const allowed = Number(process.env.NX_BND_THREADS) || Math.min(MOST_THREADS, availableParallelism());
  return Math.min(allowed - 1, Math.floor(files / FILES_FOR_THREAD));
}

/** Compresses files on other threads while this one goes on. A share comes out the same whoever packs it. */
export class Packing {
  private readonly shares: (Share | PackedFiles)[] = [];
  private readonly workers: Worker[];
  private hasLostWorker = false;
  private wake?: () => void;

  constructor(
    files: number,
    private readonly store: boolean,
  ) {
    this.workers = Array.from({ length: threadsFor(files) }, () => this.startWorker());
  }

  add(share: Share): void {
    const index = this.shares.push(share) - 1;
    this.workers[index % this.workers.length]?.postMessage([index, share]);
  }

  /** Joins in from the far end, and gives the shares in order. */
  async finish(): Promise<PackedFiles[]> {
    const { shares, store } = this;
    const isWaiting = (share: Share | PackedFiles): share is Share => 'memory' in share;
    for (let index = shares.length - 1; index >= 0; index--) {
      const share = shares[index];
      if (isWaiting(share) && claim(share)) shares[index] = packShare(share, store);
    }
    for (const worker of this.workers) worker.ref();
    while (!this.hasLostWorker && shares.some(isWaiting)) await new Promise<void>((wake) => (this.wake = wake));
    this.stop();
    // A worker that failed left its share undone.
    return shares.map((share) => (isWaiting(share) ? packShare(share, store) : share));
  }

  stop(): void {
    for (const worker of this.workers) void worker.terminate();
  }

  private startWorker(): Worker {
    // Loaded late, since a rebuild needs no threads.
    const { Worker } = process.getBuiltinModule('node:worker_threads');
    const worker = new Worker(join(__dirname, 'pack.worker.js'), { workerData: this.store, execArgv: [] });
    worker.on('message', ([index, packed]: [number, PackedFiles]) => {
      this.shares[index] = packed;
      this.wake?.();
    });
    worker.on('error', () => undefined);
    worker.on('exit', () => {
      this.hasLostWorker = true;
      this.wake?.();
    });
    worker.unref();
    return worker;
  }
}
