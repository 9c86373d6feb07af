import { basename } from 'node:path';
import { writeJar, type Entries } from '@nx-bnd/archive';
import { buildBundle, jarOptions, writeBundle, type Bundle, type BundleRequest } from '@nx-bnd/bundler';
import { fail, type Report } from '@nx-bnd/diagnostics';
import { isFolder } from '@nx-bnd/files';
import { evaluate, resolvePath } from '@nx-bnd/instructions';
import { defaultName, maskedPath } from '@nx-bnd/kinds';
import {
  classFolders,
  readForBundle,
  symbolicNameScope,
  type ClasspathEntry,
  type PlannedBundle,
  type Project,
} from '@nx-bnd/project';
import { loadMergePlugins } from '@nx-bnd/resources';
import { Batch } from '../batch';
import type { BuildContext } from '../context';
import { answeredScope } from '../lookups';
import { plainSettings, type StepRun } from '../steps/step';
import type { BuiltBundle } from '../task';
import { listedEntries } from './listed-content';

export interface Jar extends BuiltBundle {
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
  const isSelected = project.conventions.content === 'selected';
  // `-sources` also packs the sources of what is copied from other projects.
  const sourcesOf = [project, ...(isSelected ? classpath.flatMap((entry) => entry.project ?? []) : [])];
  return {
    track,
    archives: context.archives,
    sourcepath: [...new Set(sourcesOf)].flatMap(({ main }) => main.sources).filter(isFolder),
    mergePlugins: await loadMergePlugins([...new Set(plugins.map((path) => resolvePath(root, path)))]),
    download: async (url) =>
      (await (await context.repositories(project)).download(url)) ??
      fail('classpath-missing', `${url} does not exist`, { file: project.file, help: 'correct the address' }),
    pom: { defaultGroup: project.bndWorkspace && basename(project.bndWorkspace), libraries },
    ...(isSelected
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

export async function makeJars(run: StepRun, classpath: readonly ClasspathEntry[]): Promise<(Jar | undefined)[]> {
  const { project } = run.task;
  if (project.listedContent) {
    const options = jarOptions(plainSettings(project, run));
    const entries = await listedEntries(project, options, run.report);
    const { symbolicName, version, path } = project.bundles[0];
    return [{ symbolicName, version, path, entries, write: () => writeJar(path, entries, options) }];
  }
  const shared = await projectRequest(run, classpath);
  const jars = [];
  for (const planned of project.bundles) jars.push(await calculatedJar(planned, shared, run));
  return jars;
}

/** The project's calculated bundles, in memory. It must be compiled, and its dependencies bundled. */
export async function calculateBundles(context: BuildContext, project: Project, report: Report): Promise<Bundle[]> {
  const run = { task: { project, step: 'bundle' }, batch: new Batch(context), report, track: () => undefined } as const;
  const jars = await makeJars(run, await context.classpath(project, 'main', report));
  return jars.flatMap((jar) => jar?.bundle ?? []);
}
