import { parentPort, workerData } from 'node:worker_threads';
import { claimShare, packShare, type PackingOrder } from './pack-files';

const order = workerData as PackingOrder;
for (let share; (share = claimShare(order)) !== undefined;) {
  const packed = packShare(order, share);
  parentPort!.postMessage([share, packed], [packed.table.buffer as ArrayBuffer, packed.data.buffer as ArrayBuffer]);
}
