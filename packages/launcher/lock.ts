import { fetchForTests, type BuildContext } from '@nx-bnd/build';
import { collect, type Report } from '@nx-bnd/diagnostics';
import { readText } from '@nx-bnd/files';
import { parseProperties } from '@nx-bnd/instructions';
import { openApplication } from '@nx-bnd/resolver';
import { bndrunFiles } from './bndrun-files';
import { planLaunch } from './plan';
import { planTestRun } from './test-launch';

/** Fetches all that the workspace's `.bndrun` files would run, and its tests need, so that the lock file pins it. */
export async function lockArtifacts(build: BuildContext, report: Report): Promise<void> {
  const files = bndrunFiles(build.workspace, build.workspace.root);
  const isStandalone = (file: string): boolean =>
    parseProperties(readText(file).text, file, () => {}).some(({ key }) => key === '-standalone');
  const inWorkspace = files.filter((it) => !isStandalone(it));
  const tests = await collect((found) => fetchForTests(build, inWorkspace, planTestRun, found));
  tests.diagnostics.filter(({ severity }) => severity === 'error').forEach(report);
  for (const [index, file] of inWorkspace.filter((it) => !tests.value?.has(it)).entries()) {
    const { diagnostics } = await collect(async (found) => {
      const application = await openApplication(file, { openBuild: async () => build, buildFirst: index === 0 }, found);
      // A file with no framework is a part that others include.
      if (application?.settings.get('-runfw')) await planLaunch(application, found);
    });
    diagnostics.filter(({ severity }) => severity === 'error').forEach(report);
  }
}
