import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BuildContext } from '@nx-bnd/build';
import { collect, hasErrors, type Report } from '@nx-bnd/diagnostics';
import { isFile, statOf, writeAtomically } from '@nx-bnd/files';
import { digestOfFile } from '@nx-bnd/outputs';
import { buildRepositoriesOf, type Project } from '@nx-bnd/project';
import { publish, subjectsOf } from './publish';

/**
 * Follows `-buildrepo`: puts the JARs that these projects have just built, or got from a cache, into repositories on
 * this machine. As in bnd, that is done once for each JAR, and a repository that refuses does not fail the build.
 */
export async function installBuilt(context: BuildContext, projects: readonly Project[], report: Report): Promise<void> {
  for (const project of projects) {
    const repositories = buildRepositoriesOf(project);
    const subjects = subjectsOf(project).filter(({ path }) => statOf(path) !== undefined);
    if (repositories.length === 0 || subjects.length === 0) continue;
    const stamp = join(project.recordsFolder, 'installed.stamp');
    const installed = JSON.stringify([
      repositories.map(({ name }) => name),
      subjects.map(({ path }) => digestOfFile(path)),
    ]);
    if (isFile(stamp) && readFileSync(stamp, 'utf8') === installed) continue;
    let isWhole = true;
    for (const { name: repository, place } of repositories) {
      const options = { repository, cwd: project.folder, development: true, staysLocal: true };
      const { diagnostics } = await collect((found) => publish(context, subjects, options, found));
      isWhole &&= !hasErrors(diagnostics);
      for (const it of diagnostics.filter(({ severity }) => severity === 'error'))
        report({ ...it, ...place, severity: 'warning', message: `-buildrepo is passed over: ${it.message}` });
    }
    if (isWhole) writeAtomically(stamp, installed);
  }
}
