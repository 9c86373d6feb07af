import { lstatSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { resolveLinks } from '@nx-bnd/files';
import { contentsOf } from './contents';
import type { RecordedOutput } from './output';
import { digestOfFile, OutputRecord, removeEmptyFolders } from './record';

function stampOf(file: string): string {
  const { ino, size, ctimeMs } = lstatSync(file);
  return `${ino} ${size} ${ctimeMs}`;
}

/**
 * Lets programs write the outputs in place, since the user has named them for that. They share one record.
 * What the last run made is removed first, and whatever `work` creates or rewrites is recorded, also if it fails.
 * Any other file stays, and is not ours.
 */
export async function lendOutputs(outputs: readonly RecordedOutput[], work: () => Promise<void>): Promise<void> {
  const record = new OutputRecord(outputs[0]);
  const folders = outputs.filter(({ kind }) => kind === 'folder').map(({ path }) => resolveLinks(path));
  for (const emptied of new Set(record.remove([...record.files.keys()]).map(dirname)))
    for (const top of folders) removeEmptyFolders(emptied, top);
  for (const { kind, path } of outputs) mkdirSync(kind === 'folder' ? path : dirname(path), { recursive: true });
  const present = (): string[] => outputs.flatMap((output) => contentsOf(output).files);
  const before = new Map(present().map((file) => [file, stampOf(file)]));
  try {
    await work();
  } finally {
    for (const file of present()) if (before.get(file) !== stampOf(file)) record.files.set(file, digestOfFile(file));
    record.save();
  }
}
