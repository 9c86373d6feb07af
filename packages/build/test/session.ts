import { join } from 'node:path';
import { error, type Diagnostic, type Report } from '@nx-bnd/diagnostics';
import type { Settings } from '@nx-bnd/instructions';
import { requireJdkFor } from '@nx-bnd/jdk';
import { lastLines, type TestJvm, type TestRun } from '@nx-bnd/jvm';
import { replaceFolder, type RecordedOutput } from '@nx-bnd/outputs';
import type { Project } from '@nx-bnd/project';
import type { Repositories } from '@nx-bnd/repository';
import type { Batch } from '../batch';
import { javaReleaseOfTests, releaseNamedIn } from '../project-jdk';
import { splitArguments } from '../compile/javac-options';
import type { StepResult } from '../steps/step';
import type { Task, TestSummary } from '../task';
import { describeCoverage, fetchJacoco, reportCoverage } from './coverage';
import { debugPortOf, timeoutOf } from './options';
import { describeFailure, hasFailed, traceIn, writeReports, type Origin } from './results';

/** The tests of one kind of one project, or of a `.bndrun` file that lies in none. */
export interface TestSession extends Pick<Task, 'tests' | 'testing'> {
  readonly name: string;
  readonly batch: Batch;
  readonly report: Report;
  /** For the keys that begin with `test.`. */
  readonly settings: Settings;
  readonly repositories: Repositories;
  readonly reports: RecordedOutput;
  /** The folder among the reports that gets the coverage, where other projects share that of the reports. */
  readonly coverageFolder?: string;
}

/** One way to run them. A project may test in several frameworks. */
export interface TestPart {
  /** Names its folder of reports, and its failures, where there are several parts. */
  readonly label: string;
  readonly origin: Origin;
  readonly cwd: string;
  /** For `-runtimeout`. */
  readonly runSettings?: Settings;
  /** The projects whose coverage it reports. */
  readonly covers: readonly Project[];
  /** Reports whatever only this kind of test can meet. */
  run(jvm: TestJvm, report: Report): Promise<TestRun>;
}

const debugTurns = new WeakMap<Batch, Promise<unknown>>();

/** All JVMs listen on the one port that the user's debugger is set up for, so they take turns. */
function debugging(session: TestSession, part: TestPart, jvm: TestJvm, report: Report): Promise<TestRun> {
  const address = `127.0.0.1:${debugPortOf(session.testing ?? {})}`;
  const agent = `-agentlib:jdwp=transport=dt_socket,server=y,suspend=y,quiet=y,address=${address}`;
  const run = (debugTurns.get(session.batch) ?? Promise.resolve()).then(() => {
    const onStart = (): void => void process.stderr.write(`${session.name}: waiting for a debugger on ${address}\n`);
    return part.run({ ...jvm, jvmOptions: [agent, ...jvm.jvmOptions], onStart }, report);
  });
  debugTurns.set(
    session.batch,
    run.catch(() => undefined),
  );
  return run;
}

function problemsOf({ cases, notes, crash, output }: TestRun, origin: Origin, timeout: number): Diagnostic[] {
  const failures = cases.filter(hasFailed);
  const problems = failures.map((failure) => describeFailure(failure, origin));
  const timedOut = notes.find(({ status }) => status === 'timeout');
  if (timedOut)
    problems.push(
      error('test-timeout', `the tests have not ended within ${timeout / 1000} s, and the rest were not run`, {
        // A test that was running has its own failure, which shows where it stood.
        ...(failures.at(-1)?.type?.endsWith('.TimeoutException') ? { file: origin.file } : traceIn(origin, timedOut)),
        help: 'mend what hangs, or allow more with test.timeout, -runtimeout or --timeout',
      }),
    );
  if (crash)
    problems.push(
      error('test-crashed', crash, {
        file: origin.file,
        details: lastLines(output, 10),
        help: 'look for a call of System.exit, or give it more memory in test.jvm.options',
      }),
    );
  return problems;
}

/** Runs the parts one after another, reports each failure, and replaces the folder of reports. */
export async function runSession(session: TestSession, parts: readonly TestPart[]): Promise<StepResult> {
  const { name, batch, settings, tests = [], testing = {}, reports, coverageFolder = '' } = session;
  const releases = parts.flatMap(({ covers }) => covers).map(javaReleaseOfTests);
  const jdk = requireJdkFor(Math.max(releaseNamedIn(settings), ...releases), `test ${name}`);
  const jacoco = testing.coverage ? await fetchJacoco(session.repositories, settings) : undefined;
  const data = join(batch.scratch.folder(), 'jacoco.exec');
  const agent = jacoco ? [`-javaagent:${jacoco.agent}=destfile=${data},sessionid=nx-bnd`] : [];
  const jvmOptions = [...agent, ...splitArguments(settings.get('test.jvm.options'))];
  const runs: TestRun[] = [];
  for (const part of parts) {
    const report: Report = (it) =>
      session.report(parts.length > 1 ? { ...it, message: `${part.label}: ${it.message}` } : it);
    const timeout = timeoutOf(testing, settings, part.runSettings);
    const jvm = { jdk, cwd: part.cwd, jvmOptions, tests, timeout };
    const run = await (testing.debug ? debugging(session, part, jvm, report) : part.run(jvm, report));
    problemsOf(run, part.origin, timeout).forEach(report);
    runs.push(run);
  }

  let coverage: TestSummary['coverage'];
  await replaceFolder(reports, async (staging) => {
    runs.forEach(({ cases }, index) => writeReports(join(staging, parts.length > 1 ? parts[index].label : ''), cases));
    const projects = [...new Set(parts.flatMap(({ covers }) => covers))];
    if (jacoco === undefined || projects.length === 0) return true;
    const request = { title: name, data: [data], projects, folder: join(staging, coverageFolder) };
    coverage = { folder: join(reports.path, coverageFolder), projects: await reportCoverage(jacoco, request, batch) };
    return true;
  });
  const cases = runs.flatMap((run) => run.cases);
  const failed = cases.filter(hasFailed).length;
  const skipped = cases.filter(({ status }) => status === 'skipped').length;
  const passed = cases.length - failed - skipped;
  const lines = (coverage?.projects ?? []).map((it) => `  covered of ${it.project}: ${describeCoverage(it)}`);
  return {
    tests: { passed, failed, skipped, output: runs.map(({ output }) => output).join(''), coverage },
    text: [`${passed} passed, ${failed} failed, ${skipped} skipped`, ...lines].join('\n'),
  };
}
