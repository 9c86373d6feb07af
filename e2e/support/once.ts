import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../../test-support';

/** A folder that `fill` makes once in a test run, and that all of Jest's workers share. */
export function sharedFolder(name: string, fill: (folder: string) => void) {
  const shared = join(process.env.NX_BND_TEST_SCRATCH!, name);
  if (existsSync(shared)) return shared;
  const staging = tempFolder();
  fill(staging);
  try {
    renameSync(staging, shared);
  } catch (thrown) {
    if (!existsSync(shared)) throw thrown; // Otherwise another worker was quicker.
  }
  return shared;
}
