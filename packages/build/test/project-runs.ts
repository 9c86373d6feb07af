import { basename } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';
import { isFile } from '@nx-bnd/files';
import type { Instructions } from '@nx-bnd/instructions';
import type { Project } from '@nx-bnd/project';
import { symbolicNameIn } from '@nx-bnd/osgi';
import type { Batch } from '../batch';
import type { BuildContext } from '../context';
import { testCasesIn } from './coverage';
import { testRunsOf, writesTestCases } from './test-runs';

export const symbolicNameOf = (jar: string, { archives }: BuildContext): string =>
  symbolicNameIn(archives.open(jar).manifest?.main) ?? basename(jar);

/** Those of its built bundles that list any test. */
export const testBundles = ({ bundles }: Project, batch: Batch): Project['bundles'] =>
  bundles.filter(({ path }) => isFile(path) && testCasesIn(path, batch.context).length > 0);

/** `cnf` may give every project a `Test-Cases` that finds classes in only a few. */
export function runsWithTests(project: Project, batch: Batch): Instructions[] {
  const runs = testRunsOf(project);
  if (runs.length === 0) return [];
  batch.requireBuilt(project.bundles.map(({ path }) => ({ path, project })));
  if (runs.some(({ file }) => file !== project.file) || testBundles(project, batch).length > 0) return runs;
  if (!writesTestCases(project)) return [];
  const { file = project.file, line } = project.settings.definition('Test-Cases') ?? {};
  return fail('no-tests', `Test-Cases selects no class of ${project.name}`, {
    file,
    line,
    help: 'have the test classes in the bundle, and correct Test-Cases; or set `-nojunitosgi: true`',
  });
}
