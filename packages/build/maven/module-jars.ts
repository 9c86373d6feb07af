import { join, relative } from 'node:path';
import { openArchive, type Entries } from '@nx-bnd/archive';
import type { BundleRequest } from '@nx-bnd/bundler';
import { fail, info, type Diagnostic } from '@nx-bnd/diagnostics';
import { isFile, isFolder, isInside, resolveLinks } from '@nx-bnd/files';
import type { Input } from '@nx-bnd/instructions';
import type { ModuleJar } from '@nx-bnd/maven';
import { symbolicNameIn } from '@nx-bnd/osgi';
import { recordedFiles } from '@nx-bnd/outputs';
import {
  classFolders,
  pathInput,
  readForBundle,
  stagedOutputs,
  symbolicNameScope,
  type Project,
  type Workspace,
} from '@nx-bnd/project';
import { classesOutput } from '../compile/classes-output';
import { answeredScope } from '../lookups';
import type { StepRun } from '../steps/step';
import { mavenFailed, runMaven } from './hand-over';
import { resolverOf } from './module-path';

/** What javac made. Maven copies no other file from a source folder, and what an earlier `mvn` left is no content. */
function compiledFiles(project: Project, root: string): Entries {
  const folders = classFolders(project, root).filter(isFolder);
  const entries = folders.toReversed().flatMap((folder) => [...openArchive(folder).entries]);
  if (project.overrides.classes) return new Map(entries.filter(([path]) => path !== 'META-INF/MANIFEST.MF'));
  const { classes, sources } = project.main;
  const real = resolveLinks(classes);
  const ours = new Set(recordedFiles(classesOutput(project, project.main)).map((file) => relative(real, file)));
  const isCompiled = (path: string): boolean =>
    ours.has(join(path)) && (path.endsWith('.class') || !sources.some((folder) => isFile(join(folder, path))));
  return new Map(entries.filter(([path]) => isCompiled(path)));
}

function leftOutNote({ projects }: Workspace): Diagnostic[] {
  const details = [...new Set(projects.flatMap(({ module }) => module?.leftOut ?? []))].sort();
  const help = 'run them with Maven where you need them, as in CI';
  const message = 'these goals do not shape the JARs, and are not run';
  return details.length > 0 ? [info('pom-plugins-left-out', message, { details, help })] : [];
}

const told = new WeakMap<Workspace, Set<string>>();

/** Each kind of note is said by the first module that has it. */
function newNotes(workspace: Workspace, { module }: Project): Diagnostic[] {
  const notes = [...(told.has(workspace) ? [] : leftOutNote(workspace)), ...module!.notes];
  const codes = told.get(workspace) ?? new Set<string>();
  told.set(workspace, codes);
  return notes.filter(({ code }) => codes.size < codes.add(code).size);
}

async function jarsOfMaven(run: StepRun): Promise<ModuleJar[]> {
  const { project } = run.task;
  const needsTests = project.module!.jars.some(({ classifier }) => classifier !== '');
  const outcome = await runMaven(run, ['package', needsTests ? '-DskipTests' : '-Dmaven.test.skip=true']);
  if (!outcome.ok) mavenFailed(project, outcome);
  return project.bundles.map((planned) => {
    if (!isFile(planned.path))
      fail('maven-failed', `Maven has not made ${planned.path}`, {
        file: project.file,
        help: 'name the file with <finalName> in <build>, and not in the configuration of a plugin',
      });
    const { entries, manifest } = openArchive(planned.path);
    return {
      path: planned.path,
      symbolicName: symbolicNameIn(manifest?.main) ?? planned.symbolicName,
      version: manifest?.main.get('Bundle-Version') ?? planned.version,
      entries,
      write: async () => undefined,
    };
  });
}

/** The JARs of `mvn package`, made here or by Maven. */
export async function moduleJars(
  run: StepRun,
  request: Omit<BundleRequest, 'instructions'>,
): Promise<(ModuleJar | undefined)[]> {
  const { task, batch, report } = run;
  const { project } = task;
  const { context } = batch;
  const { workspace } = context;
  if (project.module!.handOver) return jarsOfMaven(run);
  newNotes(workspace, project).forEach(report);
  const staged = stagedOutputs(project);
  const track = (input: Input): void => {
    if (!('path' in input && staged.some(({ path }) => isInside(path, input.path)))) run.track(input);
  };
  const resolver = await resolverOf(context, project);
  const { makeModuleJars, ModuleFiles } = await import('@nx-bnd/maven');
  // The up-to-date check knows the class path. A sibling that a plugin copies or unpacks counts by its every byte.
  if (project.module!.staged.some(({ goal }) => goal !== 'remote-resources'))
    for (const { project: sibling } of project.dependencies.filter(({ step }) => step === 'compile'))
      for (const { path } of sibling.bundles) track(pathInput(path));
  return makeModuleJars({
    files: new ModuleFiles(project, track),
    resolver,
    compiled: compiledFiles(project, workspace.root),
    shared: { ...request, track, content: undefined },
    report,
    scopeOf: async ({ instructions, symbolicName }) => ({
      ...(await answeredScope(context, instructions, project, (it) => readForBundle(it, symbolicName))),
      ...symbolicNameScope(instructions, symbolicName),
    }),
  });
}
