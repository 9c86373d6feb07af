import { readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { writeJar, type Entries } from '@nx-bnd/archive';
import { buildBundle, jarOptions, writeBundle, type Bundle, type BundleRequest } from '@nx-bnd/bundler';
import { displayPath, fail, hasErrors, type Diagnostic, type Report } from '@nx-bnd/diagnostics';
import { isFile, isFolder, isInside, readText, splitLines, writeAtomically } from '@nx-bnd/files';
import { evaluate, portablePath, resolvePath } from '@nx-bnd/instructions';
import { loadMergePlugins } from '@nx-bnd/resources';
import { Batch } from '../batch';
import type { BuildContext } from '../context';
import { defaultName, maskedPath } from '../discover/bundle-plan';
import { JAR_LIST, recordFile } from '../discover/layout';
import { readForBundle } from '../discover/survey';
import { answeredScope } from '../lookups';
import { symbolicNameScope } from '../macros';
import type { BuiltBundle, ClasspathEntry, PlannedBundle, Project } from '../model';
import { pluginContent } from '../pde/content';
import { classFolders } from '../project-index';
import { writeFingerprints } from './fingerprints';
import { plainSettings, type StepResult, type StepRun } from './step';

interface Jar extends BuiltBundle {
  readonly maskedPath?: string;
  readonly entries: Entries;
  /** Missing for an Eclipse project, whose manifest is not calculated. */
  readonly bundle?: Bundle;
  write(): Promise<void>;
}

/** What all the bundles of a project are made from. */
async function projectRequest(
  { task: { project }, batch: { context }, track }: StepRun,
  classpath: readonly ClasspathEntry[],
): Promise<Omit<BundleRequest, 'instructions'>> {
  const { root, options } = context.workspace;
  const classes = classFolders(project, root);
  const plugins = [...(options.mergePlugins ?? []), ...(project.overrides.mergePlugins ?? [])];
  const libraries = classpath.flatMap(({ path, project: maker, clause }) =>
    clause && !maker ? [{ path, params: clause.params }] : [],
  );
  // `-sources` also packs the sources of what is copied from other projects.
  const sourcesOf = [project, ...(project.kind === 'bnd' ? classpath.flatMap((entry) => entry.project ?? []) : [])];
  return {
    track,
    archives: context.archives,
    sourcepath: [...new Set(sourcesOf)].flatMap(({ main }) => main.sources).filter(isFolder),
    mergePlugins: await loadMergePlugins([...new Set(plugins.map((path) => resolvePath(root, path)))]),
    download: async (url) =>
      (await (await context.repositories(project)).download(url)) ??
      fail('classpath-missing', `${url} does not exist`, { file: project.file, help: 'correct the address' }),
    pom: { defaultGroup: project.bndWorkspace && basename(project.bndWorkspace), libraries },
    ...(project.kind === 'bnd'
      ? { ownClasses: classes[0], classpath: [...classes.slice(1), ...classpath.map(({ path }) => path)] }
      : { content: [...classes, ...project.main.resources], classpath: classpath.map(({ path }) => path) }),
  };
}

async function calculatedJar(
  planned: PlannedBundle,
  shared: Omit<BundleRequest, 'instructions'>,
  { task: { project }, batch: { context }, report }: StepRun,
): Promise<Jar | undefined> {
  const { instructions, path } = planned;
  const answered = await answeredScope(context, instructions, project, (it) => readForBundle(it, planned.symbolicName));
  const scope = { ...answered, ...symbolicNameScope(instructions, planned.symbolicName) };
  const name = defaultName(instructions, instructions !== project.settings.instructions);
  const { value, diagnostics } = await buildBundle({ ...shared, instructions, scope, defaultName: name, output: path });
  diagnostics.forEach(report);
  if (value === undefined) return undefined;
  const { symbolicName, version, entries } = value;
  if (symbolicName !== planned.symbolicName)
    fail(
      'late-symbolic-name',
      `the symbolic name is ${symbolicName}, but without running anything it is ${planned.symbolicName}`,
      {
        file: instructions.file,
        line: instructions.definitions.get('Bundle-SymbolicName')?.line,
        help: 'write it without ${system} and ${repo}: other projects find the bundle by it',
      },
    );
  // The version may hold the time or a program's output, so the plan's path was only a guess.
  const settings = evaluate(project.settings.instructions, { scope }, report);
  const masked = planned.maskedPath && maskedPath(settings, project.outputFolder, symbolicName, version);
  return {
    symbolicName,
    version,
    path,
    maskedPath: masked,
    entries,
    bundle: value,
    write: () => writeBundle(value, path),
  };
}

async function makeJars(run: StepRun, classpath: readonly ClasspathEntry[]): Promise<(Jar | undefined)[]> {
  const { project } = run.task;
  if (project.plugin) {
    const options = jarOptions(plainSettings(project, run));
    const entries = await pluginContent(project, options, run.report);
    const { symbolicName, version, path } = project.bundles[0];
    return [{ symbolicName, version, path, entries, write: () => writeJar(path, entries, options) }];
  }
  const shared = await projectRequest(run, classpath);
  const jars = [];
  for (const planned of project.bundles) jars.push(await calculatedJar(planned, shared, run));
  return jars;
}

/** Removes the JARs that an earlier build made under other names, such as those of a deleted `-sub` file. */
function removeStale(project: Project, written: readonly string[]): void {
  const list = recordFile(project, JAR_LIST);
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

/** The project's calculated bundles, in memory. It must be compiled, and its dependencies bundled. */
export async function calculateBundles(context: BuildContext, project: Project, report: Report): Promise<Bundle[]> {
  const run = { task: { project, step: 'bundle' }, batch: new Batch(context), report, track: () => undefined } as const;
  const jars = await makeJars(run, await context.classpath(project, 'main', report));
  return jars.flatMap((jar) => jar?.bundle ?? []);
}

/** Writes no JAR unless every bundle of the project is sound. */
export async function bundleStep(given: StepRun): Promise<StepResult> {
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
