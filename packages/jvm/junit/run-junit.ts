import { fail } from '@nx-bnd/diagnostics';
import PlatformRunner from './java/PlatformRunner.java';
import TestEvents from './java/TestEvents.java';
import { compileTool, runTestJvm, type Plan, type TestJvm, type TestRun, type Tools } from './test-jvm';

export interface TestRequest extends TestJvm {
  /** The folder in which the tests are looked for. */
  readonly classes: string;
  readonly classpath: readonly string[];
  /** Over how many JVMs the classes are dealt out. */
  readonly forks?: number;
}

/** Runs tests on the JUnit Platform, outside a framework. */
export async function runJUnit(request: TestRequest, tools: Tools): Promise<TestRun> {
  const { jdk, classes, classpath, forks = 1 } = request;
  const { folder, problems } = await compileTool(jdk, { TestEvents, PlatformRunner }, classpath, tools);
  if (problems.length > 0)
    fail('junit-missing', 'the JUnit Platform on the test class path cannot be used', {
      details: problems,
      help: "give all of JUnit's JARs one version, and one that this JDK can run",
    });
  const runFork = (fork: number): Promise<TestRun> => {
    const plan: Plan = Object.entries({ classes, fork: String(fork), forks: String(forks) });
    const jvm = { ...request, jvmOptions: [`-Dnx-bnd.fork=${fork + 1}`, ...request.jvmOptions] };
    return runTestJvm(jvm, { mainClass: 'PlatformRunner', classpath: [...classpath, folder], plan }, tools);
  };
  const runs = await Promise.all(Array.from({ length: forks }, (_, fork) => runFork(fork)));
  // The output of one that crashed comes last, where its reason is looked for.
  runs.sort((left, right) => Number(left.crash !== undefined) - Number(right.crash !== undefined));
  return {
    cases: runs.flatMap(({ cases }) => cases),
    notes: runs.flatMap(({ notes }) => notes),
    output: runs.map(({ output }) => output).join(''),
    crash: runs.at(-1)!.crash,
  };
}
