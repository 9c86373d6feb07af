import { basename } from 'node:path';
import type { Entries } from '@nx-bnd/archive';
import { buildBundle, jarOptions, writeBundle, type Bundle, type BundleRequest } from '@nx-bnd/bundler';
import { displayPath, fail, info, type Report } from '@nx-bnd/diagnostics';
import { isFile, isFolder, resolveLinks } from '@nx-bnd/files';
import { evaluate, instructionsOf, resolvePath, type Instructions } from '@nx-bnd/instructions';
import { defaultName, maskedPath } from '@nx-bnd/kinds';
import { listed, usersFilesIn } from '@nx-bnd/outputs';
import {
  classFolders,
  dryScope,
  symbolicNameScope,
  type ClasspathEntry,
  type PlannedBundle,
  type Project,
} from '@nx-bnd/project';
import { loadMergePlugins } from '@nx-bnd/resources';
import { Batch } from '../batch';
import { bundleWithBnd, readForBnd, withoutBystanders, type FinishedJar } from '../bndlib/bundle-with-bnd';
import { bndReason } from '../bndlib/reasons';
import { classesOutput } from '../compile/classes-output';
import type { BuildContext } from '../context';
import { answeredScope } from '../lookups';
import { compiledSets } from '../steps/libraries';
import { moduleJars } from '../maven/module-jars';
import { plainSettings, type StepRun } from '../steps/step';
import type { BuiltBundle } from '../task';
import { conduitJar } from './conduit';
import { earlierJars } from './jar-outputs';
import { listedEntries } from './listed-content';
import { withQualifier } from './qualifier';
import { pomLibraries, takenByRepoMacro } from './pom-libraries';
import { earlierAnalysis } from './old-manifest';

export interface Jar extends BuiltBundle {
  readonly maskedPath?: string;
  readonly entries: Entries;
  /** Undefined for a JAR that was not analysed here. */
  readonly bundle?: Bundle;
  write(): Promise<void>;
}

/** What lies among a project's classes, and neither compiling nor an earlier tool put there. It is no content. */
function usersFilesAmongClasses(project: Project, root: string, report: Report): Set<string> {
  const output = classesOutput(project, project.main);
  if (project.overrides.classes) return earlierAnalysis(project, root, report);
  if (!isFile(output.record)) return new Set();
  const real = resolveLinks(output.path);
  const files = usersFilesIn(output).map((file) => output.path + file.slice(real.length));
  if (files.length > 0)
    report(
      info('output-kept', `${displayPath(output.path, root)} holds files that nx-bnd did not make`, {
        file: project.file,
        details: listed(files.map((file) => displayPath(file, root))),
        help: 'they stay, and are bundled only if an instruction names them; while they are there, Nx caches no compilation',
      }),
    );
  return new Set(files);
}

/** What all the bundles of a project are made from. */
async function projectRequest(
  run: StepRun,
  classpath: readonly ClasspathEntry[],
): Promise<Omit<BundleRequest, 'instructions'>> {
  const {
    task: { project },
    batch: { context },
    track,
    report,
  } = run;
  const { root, options } = context.workspace;
  const classes = classFolders(project, root);
  const plugins = [...(options.mergePlugins ?? []), ...(project.overrides.mergePlugins ?? [])];
  const isSelected = project.conventions.content === 'selected';
  // `-sources` also packs the sources of what is copied from other projects.
  const sourcesOf = [project, ...(isSelected ? classpath.flatMap((entry) => entry.project ?? []) : [])];
  const leftOut = project.module ? new Set<string>() : usersFilesAmongClasses(project, root, report);
  const { manifest, listedContent, recordsFolder, bundles } = project;
  const entries =
    listedContent && (await listedEntries(project, leftOut, jarOptions(plainSettings(project, run)), report));
  return {
    leftOut,
    written: manifest && entries && { ...listedContent, manifest, entries },
    otherOutputs: [
      recordsFolder,
      ...earlierJars(project),
      ...bundles.flatMap(({ maskedPath: masked }) => masked ?? []),
    ],
    track,
    archives: run.archives ?? context.archives,
    sourcepath: [...new Set(sourcesOf)]
      .flatMap((it) => compiledSets(it).flatMap(({ sources }) => sources))
      .filter(isFolder),
    mergePlugins: await loadMergePlugins([...new Set(plugins.map((path) => resolvePath(root, path)))]),
    download: async (url) =>
      (await (await context.repositories(project)).download(url)) ??
      fail('classpath-missing', `${url} does not exist`, { file: project.file, help: 'correct the address' }),
    pom: { defaultGroup: project.bndWorkspace && basename(project.bndWorkspace), libraries: pomLibraries(classpath) },
    ...(isSelected
      ? { ownClasses: classes[0], classpath: [...classes.slice(1), ...classpath.map(({ path }) => path)] }
      : { content: [...classes, ...project.main.resources], classpath: classpath.map(({ path }) => path) }),
  };
}

/** Where the manifest is written, inherited instructions say only how the JAR is packed, and what is generated. */
function jarKeysOf(instructions: Instructions): Instructions {
  const settings = evaluate(instructions, { scope: dryScope() }, () => undefined);
  const keys = ['Bundle-SymbolicName', 'Bundle-Version', '-compression', '-reproducible', '-dsannotations-options'];
  if (instructions.definitions.has('-jpms-module-info'))
    keys.push('-jpms-module-info', '-jpms-module-info-options', 'Require-Capability', 'Provide-Capability');
  const kept = instructionsOf(Object.fromEntries(keys.map((key) => [key, settings.get(key)])), {
    base: instructions.base,
  });
  return { ...kept, file: instructions.file };
}

type Made = FinishedJar & Pick<Jar, 'bundle'>;

async function analysedJar(
  planned: PlannedBundle,
  request: BundleRequest,
  { task: { project }, report }: StepRun,
): Promise<Made | undefined> {
  const { path } = planned;
  const instructions = withoutBystanders(request.instructions, report);
  const name = defaultName(instructions, planned.instructions !== project.settings.instructions);
  const { value, diagnostics } = await buildBundle({ ...request, instructions, defaultName: name, output: path });
  diagnostics.forEach(report);
  return value && { ...value, bundle: value, write: () => writeBundle(value, path) };
}

async function calculatedJar(
  planned: PlannedBundle,
  shared: Omit<BundleRequest, 'instructions'>,
  classpath: readonly ClasspathEntry[],
  run: StepRun,
): Promise<Jar | undefined> {
  const {
    task: { project },
    batch: { context },
    report,
    track,
  } = run;
  const { path } = planned;
  const instructions = withQualifier(
    shared.written ? jarKeysOf(planned.instructions) : planned.instructions,
    planned,
    project,
    report,
  );
  const answered = await answeredScope(context, instructions, project, (it) => readForBnd(it, planned.symbolicName));
  const scope = { ...answered, ...symbolicNameScope(instructions, planned.symbolicName) };
  const taken = pomLibraries(await takenByRepoMacro(context, project, instructions, answered));
  const pom = { ...shared.pom, libraries: [...(shared.pom?.libraries ?? []), ...taken] };
  const reason = bndReason(instructions);
  const value: Made | undefined = planned.conduit
    ? conduitJar(planned, evaluate(instructions, { scope, track }, report))
    : reason
      ? await bundleWithBnd(planned, reason, { scope, classpath }, run)
      : await analysedJar(planned, { ...shared, pom, instructions, scope }, run);
  if (value === undefined) return undefined;
  const { symbolicName, version, entries, bundle, write } = value;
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
    bundle,
    write,
  };
}

export async function makeJars(run: StepRun, classpath: readonly ClasspathEntry[]): Promise<(Jar | undefined)[]> {
  const { project } = run.task;
  const shared = await projectRequest(run, classpath);
  if (project.module) return moduleJars(run, shared);
  const jars = [];
  for (const planned of project.bundles) jars.push(await calculatedJar(planned, shared, classpath, run));
  return jars;
}

/** The project's calculated bundles, in memory. It must be compiled, and its dependencies bundled. */
export async function calculateBundles(context: BuildContext, project: Project, report: Report): Promise<Bundle[]> {
  if (project.module?.handOver) return [];
  const run = { task: { project, step: 'bundle' }, batch: new Batch(context), report, track: () => undefined } as const;
  const jars = await makeJars(run, await context.classpath(project, 'main', report)).finally(() => run.batch.close());
  return project.manifest ? [] : jars.flatMap((jar) => jar?.bundle ?? []);
}
