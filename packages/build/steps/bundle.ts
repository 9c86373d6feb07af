import { readFileSync } from 'node:fs';
import { displayPath, fail, hasErrors, type Diagnostic } from '@nx-bnd/diagnostics';
import { isFolder, writeAtomically } from '@nx-bnd/files';
import { resolvePath, type Input } from '@nx-bnd/instructions';
import { replaceFiles, type NewFile, type Output } from '@nx-bnd/outputs';
import { classFolders, pathInput, stagedOutputs, type Project } from '@nx-bnd/project';
import { mergePluginFiles } from '@nx-bnd/resources';
import { assemble, assemblyAnswers, assemblyOutputs } from '../assembly/assemble';
import type { Batch } from '../batch';
import { checkAccess } from '../bundle/access';
import { declareBndReads, readForBnd } from '../bndlib/bundle-with-bnd';
import { ASPECTS, fingerprintFile, refreshFingerprints, writeFingerprints } from '../bundle/fingerprints';
import { jarFolder, jarOutputs } from '../bundle/jar-outputs';
import { listedInputs } from '../bundle/listed-content';
import { makeJars } from '../bundle/make-jars';
import { qualifierInputs } from '../bundle/qualifier';
import { signed, signingInputs } from '../bundle/signing';
import { classpathAnswers } from '../classpath/answers';
import { answeredScope } from '../lookups';
import { moduleClasspath } from '../maven/module-path';
import type { Task } from '../task';
import { ObservedArchives } from '../up-to-date/glances';
import type { Reads, StepDefinition, StepResult, StepRun, Writer } from './step';

export const bundle: StepDefinition = {
  description: 'Build the OSGi bundle',
  after: ['generate', 'compile'],
  covers: ['generate', 'compile'],
  sees: 'surface',
  limit: () => 4,
  appliesTo: () => true,
  reads: declareReads,
  answers,
  writes: (project) => [
    ...project.bundles.flatMap((planned) => jarOutputs(project, planned)),
    ...assemblyOutputs(project),
    ...stagedOutputs(project).flatMap((it): Output[] => [it, { kind: 'file', path: it.record }]),
    ...[jarFolder(project).record, ...fingerprintFiles(project)].map((path): Output => ({ kind: 'file', path })),
  ],
  refresh: refreshFingerprints,
  run: (run) => (run.task.project.assembly ? assemble(run) : runBundle(run)),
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
      reads.settings(instructions, (settings) => readForBnd(settings, symbolicName));
  reads.inputs(...signingInputs(project), ...qualifierInputs(project));
  if (!project.manifest && !project.module)
    for (const planned of project.bundles) declareBndReads(project, planned, reads);
  reads.projects('-dependson');
}

/** Hashing a large project's API takes as long as bundling it, so only a dependent is reason enough. */
function fingerprintFiles(project: Writer): string[] {
  return project.hasDependents ? ASPECTS.map((aspect) => fingerprintFile(project, aspect)) : [];
}

async function answers({ project }: Task, batch: Batch): Promise<(Input | string)[]> {
  if (project.assembly) return assemblyAnswers(project, batch);
  const answered = await classpathAnswers(project, 'main', batch);
  if (project.module)
    for (const { path, project: maker } of await moduleClasspath(batch.context, project, 'packaged'))
      answered.push(maker ? path : { kind: 'file', path });
  const heard = (answer: string): void => void answered.push(answer);
  for (const { instructions, symbolicName } of project.listedContent || !project.hasLookups ? [] : project.bundles)
    await answeredScope(batch.context, instructions, project, (it) => readForBnd(it, symbolicName), { heard });
  return answered;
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
  const archives = new ObservedArchives(project, batch);
  const run = { ...given, archives, report: (it: Diagnostic): void => (found.push(it), given.report(it)) };
  project.diagnostics.forEach(run.report);
  requireClasses(project, root);
  // The compile step has reported the class path's warnings.
  const classpath = await batch.context.classpath(
    project,
    'main',
    project.overrides.classes ? run.report : () => undefined,
  );
  batch.requireBuilt(classpath);
  const made = (await makeJars(run, classpath)).filter((jar) => jar !== undefined);
  if (project.accessRules)
    for (const jar of made) await checkAccess(project, jar.bundle!, classpath, batch, run.report);
  if (hasErrors(found)) return { text: '' };
  const jars = await Promise.all(made.map((jar) => signed(jar, run)));

  const files = jars.flatMap((jar): NewFile[] => {
    const [output, ...copies] = jarOutputs(project, jar);
    const copyTo = (copy: Output): NewFile => ({
      output: copy,
      write: () => writeAtomically(copy.path, readFileSync(jar.path)),
    });
    return [{ output, write: jar.write }, ...copies.map(copyTo)];
  });
  const digests = await replaceFiles(jarFolder(project), files);
  const digestOf = (path: string): string => digests[files.findIndex(({ output }) => output.path === path)];
  if (project.hasDependents)
    writeFingerprints(
      project,
      jars.map((jar) => ({ ...jar, digest: digestOf(jar.path) })),
      project.module ? await moduleClasspath(batch.context, project, 'packaged') : classpath,
      batch,
    );
  const bundles = jars.map(({ symbolicName, version, path }) => ({ symbolicName, version, path }));
  const lines = bundles.map(
    ({ symbolicName, version, path }) => `${symbolicName} ${version}: ${displayPath(path, root)}`,
  );
  archives.assumeRead(classpath);
  for (const path of archives.readWhole) run.track(pathInput(path));
  const text = lines.join('\n') || 'It makes no bundle';
  return {
    bundles,
    text,
    glances: archives.glances,
    copiesFrom: archives.sourcesOf(jars.map(({ entries }) => entries)),
  };
}
