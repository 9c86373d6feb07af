import { fail, warning, type Report } from '@nx-bnd/diagnostics';
import { isFolder, listFiles } from '@nx-bnd/files';
import type { Input } from '@nx-bnd/instructions';
import { runJUnit, type TestJvm, type TestRun } from '@nx-bnd/jvm';
import { adopt, replaceFolder } from '@nx-bnd/outputs';
import { classFolders, pathInput, type Project } from '@nx-bnd/project';
import type { Batch } from '../batch';
import { classpathAnswers } from '../classpath/answers';
import { classesOutputs, readStamp } from '../compile/classes-output';
import { compileSet } from '../compile/compile';
import { processorInputs } from '../compile/processors';
import { surefireSetup, testWithMaven, withTestRelease } from '../maven/module-tests';
import type { Task } from '../task';
import { launchpadProblems } from '../test/launchpad';
import { forksOf, optionsKey, readTestKeys } from '../test/options';
import { missingPlatform } from '../test/platform';
import { sessionOf } from '../test/project-session';
import { reportsOutput } from '../test/results';
import { runSession } from '../test/session';
import type { StepDefinition, StepResult, StepRun } from './step';

export const test: StepDefinition = {
  description: 'Run the JUnit tests',
  after: ['compile'],
  covers: ['compile', 'bundle'],
  sees: 'content',
  limit: (cores) => cores,
  appliesTo: (project) => project.test.sources.some(isFolder),
  reads(project, reads) {
    reads.folders(...project.test.sources, ...project.test.resources);
    reads.settings(project.settings.instructions, readTestKeys);
    reads.classpath('test');
  },
  answers,
  writes: (project) => [
    ...classesOutputs(project, project.test),
    reportsOutput(project),
    { kind: 'file', path: reportsOutput(project).record },
  ],
  run: runTests,
};

export function hasTests({ test, settings }: Project): boolean {
  const holdsJava = (folder: string): boolean =>
    isFolder(folder) && listFiles(folder).some((it) => it.endsWith('.java'));
  return !settings.is('-nojunit') && test.sources.some(holdsJava);
}

async function answers({ project, tests, testing }: Task, batch: Batch): Promise<(Input | string)[] | undefined> {
  if (testing?.debug || !hasTests(project)) return undefined;
  const { context } = batch;
  const libraries = await context.classpath(project, 'test', () => undefined);
  const platform = (await missingPlatform(context, project, libraries)) ?? [];
  const reached = libraries.flatMap((it) => (it.project === project ? [] : batch.reachedFrom(it.path)));
  const supplied = [...platform, ...reached];
  context.supply(supplied.map((path) => ({ path })));
  const processed = readStamp(project.test)?.runsProcessors
    ? processorInputs(project, project.test, project.settings, context).map(({ file }) => file)
    : [];
  const files = [...supplied, ...processed].map(pathInput);
  return [optionsKey(tests, testing), ...(await classpathAnswers(project, 'test', batch)), ...files];
}

async function runTests(run: StepRun): Promise<StepResult> {
  const { task, batch, report } = run;
  const { project, testing = {} } = task;
  const { context } = batch;
  if (!hasTests(project)) {
    await replaceFolder(reportsOutput(project), () => true);
    return { text: 'It has no tests' };
  }
  if (project.module?.handOver) return testWithMaven(run);
  const session = await sessionOf(run, reportsOutput(project));
  const { settings } = session;
  const forks = forksOf(testing, settings);
  // The reports of release 0.1.0 are known by the stamp that compiling is about to replace.
  adopt(reportsOutput(project));
  const libraries = await context.classpath(project, 'test', report);
  const others = libraries.filter((entry) => entry.project !== project);
  batch.requireBuilt(others);
  const platform =
    (await missingPlatform(context, project, others)) ??
    fail('junit-missing', `${project.name} has tests, but JUnit is not on its -testpath`, {
      file: project.file,
      help: 'add `-testpath: org.junit.jupiter:junit-jupiter-api:5.13.4`, or `-nojunit: true`',
    });
  const own = classFolders(project, context.workspace.root)
    .filter(isFolder)
    .map((path) => ({ path, project }));
  const entries = [...own, ...others];
  const compiled = await compileSet(
    { project, set: project.test, classpath: entries, settings: withTestRelease(settings) },
    batch,
    report,
  );
  if (!compiled.ok) return { text: '' };

  // Resources come first, since another tool may have left older copies of them among the classes.
  const folders = [...project.test.resources, project.test.classes, ...project.main.resources].filter(isFolder);
  const surefire = await surefireSetup(run);
  if (surefire?.classes.length === 0 && !task.tests?.length) return { text: "No class fits Surefire's patterns" };
  const classpath = [...(surefire?.folders ?? []), ...folders, ...entries.map(({ path }) => path), ...platform];
  const runPart = async (jvm: TestJvm, found: Report): Promise<TestRun> => {
    const tests = jvm.tests.length > 0 ? jvm.tests : (surefire?.classes ?? []);
    const result = await runJUnit(
      { ...jvm, tests, env: { ...jvm.env, ...surefire?.env }, classes: project.test.classes, classpath, forks },
      batch,
    );
    launchpadProblems(result.cases, project).forEach(found);
    if (!result.crash && result.cases.length + result.notes.length + jvm.tests.length === 0)
      found(
        warning('no-tests', `JUnit found no test among the classes of ${project.name}`, {
          file: project.file,
          help: 'mark test methods with @Test, or set `-nojunit: true`',
        }),
      );
    return result;
  };
  const origin = { file: project.file, sources: [project.test.sources] };
  return runSession(session, [
    { label: project.name, origin, cwd: surefire?.cwd ?? project.folder, covers: [project], run: runPart },
  ]);
}
