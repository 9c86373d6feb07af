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

/** Starts `work` once for many callers. Each of them rests on all that the work rested on. */
export function shared<T>(work: () => Promise<T>): () => Promise<T> {
  const basis = new Set<Basis>();
  const isProbe = isProbing();
  const result = isProbe ? probing(basis, work) : work();
  return () => (isProbe ? result.finally(() => basis.forEach(restsOn)) : result);
}
