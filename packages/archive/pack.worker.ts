import { parentPort, workerData } from 'node:worker_threads';
import { claim, packShare, type Share } from './pack-files';

parentPort!.on('message', ([index, share]: [number, Share]) => {
  if (!claim(share)) return;
  const packed = packShare(share, workerData as boolean);
  parentPort!.postMessage([index, packed], [packed.data.buffer as ArrayBuffer]);
});
