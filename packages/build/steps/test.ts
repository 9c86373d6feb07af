import { error, fail, warning } from '@nx-bnd/diagnostics';
import { isFolder, listFiles } from '@nx-bnd/files';
import { requireJdk } from '@nx-bnd/jdk';
import { lastLines, runJUnit } from '@nx-bnd/jvm';
import { adopt } from '@nx-bnd/outputs';
import { classFolders, readKeys, type Project } from '@nx-bnd/project';
import { classesOutputs } from '../compile/classes-output';
import { compileSet } from '../compile/compile';
import { splitArguments } from '../compile/javac-options';
import { missingPlatform } from '../test/platform';
import { describeFailure, hasFailed, reportsOutput, writeReports } from '../test/results';
import { answeredSettings } from './answered-settings';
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
    reads.settings(project.settings.instructions, (it) =>
      readKeys(it, (key) => /^(test\.jvm\.options|-nojunit)$/.test(key)),
    );
    reads.classpath('test');
  },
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

async function runTests(run: StepRun): Promise<StepResult> {
  const { task, batch, report } = run;
  const { project, tests = [] } = task;
  const { context } = batch;
  if (!hasTests(project)) {
    await writeReports(reportsOutput(project), []);
    return { text: 'It has no tests' };
  }
  const settings = await answeredSettings(run, /^(javac|test)\b/);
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
  const classpath = [...own, ...others];
  if (!(await compileSet({ project, set: project.test, classpath, settings }, batch, report)).ok) return { text: '' };

  // Resources come first, since another tool may have left older copies of them among the classes.
  const folders = [...project.test.resources, project.test.classes, ...project.main.resources].filter(isFolder);
  const { cases, output, crash } = await runJUnit(
    {
      jdk: requireJdk(`test ${project.name}`),
      cwd: project.folder,
      classes: project.test.classes,
      tests,
      classpath: [...folders, ...classpath.map(({ path }) => path), ...platform],
      jvmOptions: splitArguments(settings.get('test.jvm.options')),
    },
    batch,
  );
  await writeReports(reportsOutput(project), cases);
  const failures = cases.filter(hasFailed);
  for (const failure of failures) report(describeFailure(failure, project));
  if (crash)
    report(
      error('test-crashed', crash, {
        file: project.file,
        details: lastLines(output, 10),
        help: 'look for a call of System.exit, or give it more memory in test.jvm.options',
      }),
    );
  else if (cases.length === 0 && tests.length === 0)
    report(
      warning('no-tests', `JUnit found no test among the classes of ${project.name}`, {
        file: project.file,
        help: 'mark test methods with @Test, or set `-nojunit: true`',
      }),
    );
  const skipped = cases.filter(({ status }) => status === 'skipped').length;
  const summary = { passed: cases.length - failures.length - skipped, failed: failures.length, skipped, output };
  return { tests: summary, text: `${summary.passed} passed, ${summary.failed} failed, ${skipped} skipped` };
}
