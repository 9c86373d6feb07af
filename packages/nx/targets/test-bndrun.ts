import { join } from 'node:path';
import { BuildContext, runFileReports, testRunFiles } from '@nx-bnd/build';
import { displayPath } from '@nx-bnd/diagnostics';
import type { Workspace } from '@nx-bnd/project';
import { PLUGIN } from '../options';
import { applicationTarget } from './application';
import type { FolderContext, Targets } from './context';

/** For a folder that has `.bndrun` files, given from the root, but is no project of ours. A project has a step instead. */
export async function bndrunTestTargets(
  context: FolderContext,
  bndruns: readonly string[],
  workspace: Workspace,
): Promise<Targets> {
  const { root, names } = context;
  // What lies in `cnf` is there to be included.
  const all = bndruns.filter((file) => !/(^|\/)cnf\//.test(file)).map((file) => join(root, file));
  const files = await testRunFiles(new BuildContext(workspace, () => undefined), all);
  if (files.length === 0) return {};
  const target = applicationTarget(context, names['test-osgi'], {
    executor: `${PLUGIN}:test-bndrun`,
    options: { bndruns: files.map((file) => displayPath(file, root)) },
    description: 'Run the tests of Test-Cases inside an OSGi framework',
    files,
    outputs: files.map((file) => runFileReports(file)),
  });
  return { [names['test-osgi']]: target };
}
