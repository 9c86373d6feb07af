import { parentPort, workerData } from 'node:worker_threads';
import { claim, packBatch, type FileBatch } from './pack-files';

parentPort!.on('message', ([index, batch]: [number, FileBatch]) => {
  if (!claim(batch)) return;
  const packed = packBatch(batch, workerData as boolean);
  parentPort!.postMessage([index, packed], [packed.data.buffer as ArrayBuffer]);
});
