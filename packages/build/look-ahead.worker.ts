// The thread of `LookAhead`.
import { parentPort } from 'node:worker_threads';
import type { LookAheadJob, Seen } from './up-to-date/look-ahead';
import { takeSnapshot } from './up-to-date/snapshot';

const FOLDERS_IN_A_MESSAGE = 8;

parentPort!.on('message', ({ folders, begun, port }: LookAheadJob) => {
  const seen: Seen[] = [];
  for (let position = folders.length - 1; position >= 0; position--) {
    if (Atomics.exchange(begun, position, 1) === 1) continue;
    try {
      seen.push([position, takeSnapshot(folders[position])]);
    } catch {
      // The check comes across the same, and reports it.
    }
    if (seen.length === FOLDERS_IN_A_MESSAGE) port.postMessage(seen.splice(0));
  }
  port.postMessage(seen);
  port.close();
});
