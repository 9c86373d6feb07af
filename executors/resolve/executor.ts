import { resolve } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';
import { executorOf } from '@nx-bnd/nx';
import { openApplication, resolveFile } from '@nx-bnd/resolver';

interface ResolveOptions {
  readonly bndrun: string;
  readonly write?: boolean;
  readonly check?: boolean;
  readonly graph?: string;
}

export default executorOf<ResolveOptions>(async ({ options, root, build, report }) => {
  const { write, check } = options;
  if (write && check) fail('invalid-option', '--write and --check exclude each other', { help: 'give one of them' });
  const surroundings = { openBuild: async () => build, options: build.workspace.options };
  const application = await openApplication(resolve(root, options.bndrun), surroundings, report);
  if (application === undefined) return undefined;
  const graph = options.graph && resolve(root, options.graph);
  return (await resolveFile(application, { write, check, graph }, report))?.text;
});
