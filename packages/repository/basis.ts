import { AsyncLocalStorage } from 'node:async_hooks';
import type { Basis } from './types';

// A probe runs the same code as a build, which says here what each step rests on. Outside a probe, all this does nothing.

const gathered = new AsyncLocalStorage<Set<Basis>>();

/** While probing, no JAR is fetched and no server is asked for what may change. */
export function isProbing(): boolean {
  return gathered.getStore() !== undefined;
}

export function restsOn(basis: Basis): void {
  gathered.getStore()?.add(basis);
}

/** Runs `work` as a probe, and adds what it rests on to `basis`. */
export function probing<T>(basis: Set<Basis>, work: () => Promise<T>): Promise<T> {
  return gathered.run(basis, work);
}

/** Ends a probe that would have to ask a server for something that may change there. Its message names that thing. */
export class Unpinned extends Error {}

/** Work that is started once for many callers. Each of them rests on all that the work rested on. */
export class SharedWork<T> {
  private readonly basis = isProbing() ? new Set<Basis>() : undefined;
  private readonly promise: Promise<T>;
  private finished?: { readonly value: T };

  constructor(work: () => Promise<T>) {
    this.promise = (this.basis ? probing(this.basis, work) : work()).then((value) => (this.finished = { value }).value);
  }

  result(): Promise<T> {
    const { basis, promise } = this;
    return basis ? promise.finally(() => basis.forEach(restsOn)) : promise;
  }

  /** The result if the work has ended, for loops in which a promise for each step would cost too much. */
  resultIfFinished(): { readonly value: T } | undefined {
    if (this.finished) this.basis?.forEach(restsOn);
    return this.finished;
  }
}
