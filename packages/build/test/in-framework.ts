import { basename, extname } from 'node:path';
import { error, warning, type Diagnostic, type Report } from '@nx-bnd/diagnostics';
import { runInFramework, type FrameworkTestRequest, type TestJvm, type TestNote, type TestRun } from '@nx-bnd/jvm';
import type { Repositories } from '@nx-bnd/repository';
import type { Batch } from '../batch';
import { withNestedJars } from '../compile/nested-jars';
import type { StepResult } from '../steps/step';
import type { TestLaunch } from './launch';
import { symbolicNameOf } from './project-runs';
import { junitAmong } from './platform';
import { traceIn, type Origin } from './results';
import { runSession, type TestPart, type TestSession } from './session';

export function junitOf(
  launch: TestLaunch,
  repositories: Repositories,
  batch: Batch,
): Promise<FrameworkTestRequest['junit']> {
  const mayEmbedJUnit = (file: string): boolean =>
    /junit/.test(batch.open(file).manifest?.main.get('Export-Package') ?? '');
  const bundles = launch.bundles.flatMap(({ file, testCases }) =>
    testCases?.length || mayEmbedJUnit(file) ? withNestedJars([file], batch) : [file],
  );
  const jars = new Map([...launch.classpath, ...bundles].map((path) => [path, batch.open(path)]));
  return junitAmong(jars, launch.repositories ?? repositories, launch.file);
}

function describeNote(note: TestNote, origin: Origin, nameOf: (file: string) => string): Diagnostic[] {
  const { status, name, message = '', trace = '' } = note;
  const { file } = origin;
  if (status === 'unresolved')
    return [
      error('test-bundle-unresolved', `${nameOf(name)} does not resolve, so no test was run`, {
        file,
        // Felix says all of it twice.
        details: message.split(' Unresolved requirements: [')[0].split('\n').filter(Boolean).slice(0, 10),
      }),
    ];
  if (status === 'unstarted') {
    const cause = [...trace.matchAll(/^Caused by: (.*)/gm)].at(-1);
    const inner = cause ? { ...note, message: '', trace: trace.slice(cause.index) } : note;
    return [
      error('test-bundle-failed', `${nameOf(name)} does not start: ${cause?.[1] ?? message.split('\n')[0]}`, {
        ...traceIn(origin, inner),
        help: 'no test is run until every bundle has started',
      }),
    ];
  }
  if (status === 'unrecognised')
    return [
      error('no-tests', `${name} has tests, but no JUnit in the framework can run them`, {
        file,
        help: "have its bundle import JUnit's packages from the bundles that the engine uses, and add that engine",
      }),
    ];
  const help = 'leave it out, or have its bundle import the package of its annotations';
  return status === 'empty' ? [warning('no-tests', `${name} is a test case, but has no test`, { file, help })] : [];
}

function partOf(session: TestSession, launch: TestLaunch): TestPart {
  const { batch } = session;
  const { file, cwd, bundles, vmArguments = [] } = launch;
  const makers = (some: typeof bundles): TestPart['covers'] => [
    ...new Set(some.flatMap((it) => batch.context.index.at(it.file)?.project ?? [])),
  ];
  const testers = makers(bundles.filter(({ testCases }) => testCases?.length));
  const sources = [testers, makers(bundles)].map((projects) =>
    projects.flatMap(({ main, test }) => [...main.sources, ...test.sources]),
  );
  const origin = { file, sources };
  const nameOf = (path: string): string =>
    bundles.some((it) => it.file === path) ? symbolicNameOf(path, batch.context) : basename(path);

  const run = async (jvm: TestJvm, report: Report): Promise<TestRun> => {
    // A JVM takes only one debugging agent, and --debug wins over -runjdb.
    const own = vmArguments.filter((it) => !session.testing?.debug || !it.startsWith('-agentlib:jdwp'));
    const request = {
      ...launch,
      ...jvm,
      jvmOptions: [...jvm.jvmOptions, ...own],
      env: Object.fromEntries(launch.environment ?? []),
      junit: await junitOf(launch, session.repositories, batch),
    };
    const result = await runInFramework(request, batch);
    const problems = result.notes.flatMap((note) => describeNote(note, origin, nameOf));
    problems.forEach(report);
    const unresolved = result.notes.filter(({ status }) => status === 'unresolved').map(({ name }) => name);
    if (unresolved.length > 0) await launch.explain?.(unresolved, report);
    const isExplained = result.crash !== undefined || result.notes.some(({ status }) => status !== 'empty');
    if (result.cases.length === 0 && jvm.tests.length === 0 && !isExplained)
      report(
        error('no-tests', 'no test was found in the framework', {
          file,
          help: 'list the classes in Test-Cases, and have their bundle and JUnit among the bundles of the run',
        }),
      );
    return result;
  };
  const label = basename(file, extname(file));
  return { label, origin, cwd, runSettings: launch.settings, covers: makers(bundles), run };
}

/** Runs the tests of each launch. Failures, bundles that do not start, reports and coverage are all seen to. */
export function testInFrameworks(session: TestSession, launches: readonly TestLaunch[]): Promise<StepResult> {
  return runSession(
    session,
    launches.map((launch) => partOf(session, launch)),
  );
}
