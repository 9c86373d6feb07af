import { resolve } from 'node:path';
import { executorOf } from '@nx-bnd/nx';
import { runWatching } from '@nx-bnd/watch';

export default executorOf<{ readonly bndrun: string }>(async ({ options, root, reopen }) => {
  await runWatching(resolve(root, options.bndrun), reopen, {
    cwd: root,
    verbose: process.env.NX_VERBOSE_LOGGING === 'true',
  });
  return undefined;
});
