import { readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { displayPath, fail, hasErrors, type Diagnostic } from '@nx-bnd/diagnostics';
import { isFile, isFolder, isInside, readText, splitLines, writeAtomically } from '@nx-bnd/files';
import { portablePath, resolvePath } from '@nx-bnd/instructions';
import { classFolders, pathInput, readForBundle, type Output, type Project } from '@nx-bnd/project';
import { mergePluginFiles } from '@nx-bnd/resources';
import { fingerprintFile, writeFingerprints } from '../bundle/fingerprints';
import { listedInputs } from '../bundle/listed-content';
import { makeJars } from '../bundle/make-jars';
import type { Reads, StepDefinition, StepResult, StepRun } from './step';

export const bundle: StepDefinition = {
  description: 'Build the OSGi bundle',
  after: ['compile'],
  covers: ['compile'],
  sees: 'content',
  limit: () => 4,
  appliesTo: () => true,
  reads: declareReads,
  writes: (project) =>
    [
      ...project.bundles.flatMap(({ path, maskedPath }) => (maskedPath === undefined ? [path] : [path, maskedPath])),
      fingerprintFile(project, 'api'),
      fingerprintFile(project, 'content'),
      join(project.recordsFolder, 'bundles.list'),
    ].map((path): Output => ({ kind: 'file', path })),
  run: runBundle,
};

function declareReads(project: Project, reads: Reads): void {
  const { root, options } = reads;
  const { main, overrides, listedContent } = project;
  if (overrides.classes !== undefined) {
    reads.folders(...main.sources);
    reads.inputs(...(overrides.classpath ?? []).map((path) => pathInput(resolvePath(root, path))));
    reads.folders(...classFolders(project, root));
  }
  reads.inputs({ kind: 'env', name: 'SOURCE_DATE_EPOCH' });
  reads.folders(...main.resources);
  const plugins = [...(options.mergePlugins ?? []), ...(overrides.mergePlugins ?? [])];
  for (const path of mergePluginFiles(plugins.map((it) => resolvePath(root, it)))) reads.inputs({ kind: 'file', path });
  if (listedContent) reads.inputs(...listedInputs(project.folder, listedContent));
  else
    for (const { instructions, symbolicName } of project.bundles)
      reads.settings(instructions, (settings) => readForBundle(settings, symbolicName));
  reads.projects('-dependson');
}

/** Removes the JARs that an earlier build made under other names, such as those of a deleted `-sub` file. */
function removeStale(project: Project, written: readonly string[]): void {
  const list = join(project.recordsFolder, 'bundles.list');
  const earlier = isFile(list) ? splitLines(readText(list).text).filter(Boolean) : [];
  const { outputFolder } = project;
  for (const path of earlier.map((it) => resolve(outputFolder, it)))
    if (!written.includes(path) && isInside(outputFolder, path) && isFile(path))
      for (const file of [path, join(dirname(path), `.${basename(path)}.ledger`)]) rmSync(file, { force: true });
  const own = written.filter((path) => isInside(outputFolder, path));
  writeAtomically(list, own.map((path) => `${portablePath(relative(outputFolder, path))}\n`).join(''));
}

function requireClasses(project: Project, root: string): void {
  const { classes } = project.overrides;
  const folders = classFolders(project, root);
  // Gradle makes no folder for a kind of output that is empty.
  if (folders.some(isFolder) || (classes ? classes.length === 0 : !project.main.sources.some(isFolder))) return;
  fail('classes-missing', `there are no classes to bundle: ${folders.join(', ')} does not exist`, {
    file: project.file,
    help: classes ? 'run Maven or Gradle first, or correct `classes`' : 'compile the project first',
  });
}

/** Writes no JAR unless every bundle of the project is sound. */
async function runBundle(given: StepRun): Promise<StepResult> {
  const { task, batch } = given;
  const { project } = task;
  const { root } = batch.context.workspace;
  const found: Diagnostic[] = [];
  const run = { ...given, report: (it: Diagnostic): void => (found.push(it), given.report(it)) };
  project.diagnostics.forEach(run.report);
  requireClasses(project, root);
  // The compile step has reported the class path's warnings.
  const classpath = await batch.context.classpath(
    project,
    'main',
    project.overrides.classes ? run.report : () => undefined,
  );
  batch.requireBuilt(classpath);
  const jars = (await makeJars(run, classpath)).filter((jar) => jar !== undefined);
  if (hasErrors(found)) return { text: '' };

  for (const { path, maskedPath: masked, write } of jars) {
    await write();
    if (masked) writeAtomically(masked, readFileSync(path));
  }
  removeStale(
    project,
    jars.flatMap((jar) => (jar.maskedPath ? [jar.path, jar.maskedPath] : [jar.path])),
  );
  writeFingerprints(project, jars, classpath, batch);
  const bundles = jars.map(({ symbolicName, version, path }) => ({ symbolicName, version, path }));
  const lines = bundles.map(
    ({ symbolicName, version, path }) => `${symbolicName} ${version}: ${displayPath(path, root)}`,
  );
  return { bundles, text: lines.join('\n') || 'It makes no bundle' };
}
