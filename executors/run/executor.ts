import { resolve } from 'node:path';
import { executorOf } from '@nx-bnd/nx';
import { runApplication } from '@nx-bnd/launcher';
import { openApplication } from '@nx-bnd/resolver';

export default executorOf<{ readonly bndrun: string }>(async ({ options, root, build, report }) => {
  const surroundings = { openBuild: async () => build, options: build.workspace.options };
  const application = await openApplication(resolve(root, options.bndrun), surroundings, report);
  if (application) await runApplication(application, {}, report);
  return undefined;
});
