import { fail } from '@nx-bnd/diagnostics';
import { withFolderLock } from '@nx-bnd/files';

const PATIENCE_MS = 600_000;

/** Runs `work` while no other process publishes to this folder. */
export function withLock<T>(folder: string, work: () => T | Promise<T>): Promise<T> {
  const deadline = Date.now() + PATIENCE_MS;
  const onWait = (ticket: string): void => {
    if (Date.now() > deadline)
      fail('repository-busy', `another process has been publishing for over ${PATIENCE_MS / 60_000} minutes`, {
        file: ticket,
        help: 'wait for it or stop it, and publish again',
      });
  };
  return withFolderLock(folder, { onWait }, work);
}
