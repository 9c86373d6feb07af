import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { Worker } from 'node:worker_threads';
import { claim, packBatch, type PackedFiles, type FileBatch } from './pack-files';

/** A thread takes as long to start as this many files take to pack. */
const FILES_FOR_THREAD = 1000;
const MOST_THREADS = 8;

function threadsFor(files: number): number {
  const allowed = Number(process.env.NX_BND_THREADS) || Math.min(MOST_THREADS, availableParallelism());
  return Math.min(allowed - 1, Math.floor(files / FILES_FOR_THREAD));
}

/** Compresses files on other threads while this one goes on. A batch comes out the same whoever packs it. */
export class Packing {
  private readonly batches: (FileBatch | PackedFiles)[] = [];
  private readonly workers: Worker[];
  private hasLostWorker = false;
  private wake?: () => void;

  constructor(
    files: number,
    private readonly store: boolean,
  ) {
    this.workers = Array.from({ length: threadsFor(files) }, () => this.startWorker());
  }

  add(batch: FileBatch): void {
    const index = this.batches.push(batch) - 1;
    this.workers[index % this.workers.length]?.postMessage([index, batch]);
  }

  /** Packs the batches that no worker has taken, from the last one back, and returns all of them in order. */
  async finish(): Promise<PackedFiles[]> {
    const { batches, store } = this;
    const isWaiting = (batch: FileBatch | PackedFiles): batch is FileBatch => 'memory' in batch;
    for (let index = batches.length - 1; index >= 0; index--) {
      const batch = batches[index];
      if (isWaiting(batch) && claim(batch)) batches[index] = packBatch(batch, store);
    }
    for (const worker of this.workers) worker.ref();
    while (!this.hasLostWorker && batches.some(isWaiting)) await new Promise<void>((wake) => (this.wake = wake));
    this.stop();
    // A worker that failed left its batch undone.
    return batches.map((batch) => (isWaiting(batch) ? packBatch(batch, store) : batch));
  }

  stop(): void {
    for (const worker of this.workers) void worker.terminate();
  }

  private startWorker(): Worker {
    // Loaded late, since a rebuild needs no threads.
    const { Worker } = process.getBuiltinModule('node:worker_threads');
    const worker = new Worker(join(__dirname, 'pack.worker.js'), { workerData: this.store, execArgv: [] });
    worker.on('message', ([index, packed]: [number, PackedFiles]) => {
      this.batches[index] = packed;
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
