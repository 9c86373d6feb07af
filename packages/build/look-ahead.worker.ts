// The thread of `LookAhead`.
import { parentPort } from 'node:worker_threads';
import type { LookAheadJob, Seen } from './up-to-date/look-ahead';
import { takeSnapshot } from './up-to-date/snapshot';

const PATHS_IN_A_MESSAGE = 32;

parentPort!.on('message', ({ paths, begun, port }: LookAheadJob) => {
  const seen: Seen[] = [];
  for (let position = paths.length - 1; position >= 0; position--) {
    if (Atomics.exchange(begun, position, 1) === 1) continue;
    try {
      seen.push([position, takeSnapshot(paths[position])]);
    } catch {
      // The check comes across the same, and reports it.
    }
    if (seen.length === PATHS_IN_A_MESSAGE) port.postMessage(seen.splice(0));
  }
  port.postMessage(seen);
  port.close();
});
