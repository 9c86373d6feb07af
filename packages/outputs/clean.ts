import { dirname } from 'node:path';
import { removeFile, resolveLinks } from '@nx-bnd/files';
import type { RecordedOutput } from './output';
import { OutputRecord, removeEmptyFolders } from './record';
import { removeLedgers } from './replace-files';
import { removeAbandonedStaging } from './replace-folder';

/** Removes what the output's record vouches for, the folders that this empties, and the record. Returns the files. */
export function removeOutput(output: RecordedOutput): string[] {
  const record = new OutputRecord(output);
  const removed = record.remove([...record.files.keys()]);
  removeLedgers(removed.filter((file) => !file.endsWith('.class')));
  removeFile(output.record);
  const parent = dirname(resolveLinks(output.path));
  for (const folder of [parent, dirname(output.record)]) removeAbandonedStaging(folder);
  for (const folder of new Set(removed.map(dirname))) removeEmptyFolders(folder, parent);
  return removed;
}
