import { basename } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';
import BundleBridge from './java/BundleBridge.java';
import FrameworkTester from './java/FrameworkTester.java';
import JUnit3Runner from './java/JUnit3Runner.java';
import JUnit4Runner from './java/JUnit4Runner.java';
import PlatformRunner from './java/PlatformRunner.java';
import TestEvents from './java/TestEvents.java';
import { compileTool, runTestJvm, testPattern, type Plan, type TestJvm, type TestRun, type Tools } from './test-jvm';

export interface TestBundle {
  /** A JAR or a folder. */
  readonly file: string;
  /** 1 by default. */
  readonly startLevel?: number;
  /** By default it is started by its `Bundle-ActivationPolicy`. */
  readonly start?: 'policy' | 'eager' | 'never';
  /** Whether the tests may run although it does not resolve. */
  readonly isOptional?: boolean;
  /** Its tests, each `CLASS` or `CLASS#METHOD`. A fragment's are loaded through its host. */
  readonly testCases?: readonly string[];
}

/** A framework with all that is in it. Its storage is a new temporary folder, whatever the properties say. */
export interface TestFramework {
  /** The framework's JAR, and then what shares its class path. */
  readonly classpath: readonly string[];
  readonly bundles: readonly TestBundle[];
  readonly properties: ReadonlyMap<string, string>;
  readonly programArguments?: readonly string[];
}

const RUNNERS = { JUnit3Runner, JUnit4Runner, PlatformRunner };

export type RunnerName = keyof typeof RUNNERS;

export interface FrameworkTestRequest extends TestJvm, TestFramework {
  readonly junit: {
    readonly runners: readonly RunnerName[];
    /** The JARs to compile the runners against. */
    readonly present: readonly string[];
    /** The parts of the JUnit Platform that no bundle has. They stay outside the framework. */
    readonly added: readonly string[];
  };
}

function planOf(request: FrameworkTestRequest, runnerFolder: string, storage: string): Plan {
  const { bundles, junit, programArguments = [], tests } = request;
  const topLevel = Math.max(1, ...bundles.map(({ startLevel = 1 }) => startLevel));
  const properties = new Map([
    ['org.osgi.framework.startlevel.beginning', String(topLevel)],
    // Eclipse's plug-ins would otherwise keep their state in the project's folder, from run to run.
    ['osgi.instance.area', `${storage}/workspace`],
    ...request.properties,
    ['org.osgi.framework.storage', storage],
  ]);
  const listed = bundles.flatMap(({ testCases = [] }) => testCases);
  const narrowed = listed.some((it) => it.includes('#')) ? `(?=(?:${testPattern(listed)})$)` : '';
  const each = (key: string, values: readonly string[]): Plan => values.map((value) => [key, value]);
  return [
    ['tests', `${narrowed}(?:${testPattern(tests)})`],
    ...each('property', [...properties.keys()]),
    ...each('value', [...properties.values()]),
    ...each('argument', programArguments),
    ...each('tool', [runnerFolder, ...junit.added]),
    ...each('runner', junit.runners),
    ...bundles.flatMap(({ file, startLevel = 1, start = 'policy', isOptional, testCases = [] }): Plan => {
      const classes = new Set(testCases.map((it) => it.split('#')[0]));
      return [
        ...Object.entries({ bundle: file, level: String(startLevel), start }),
        ...each('needed', isOptional && classes.size === 0 ? [] : [file]),
        ...[...classes].flatMap((name) => Object.entries({ class: name, in: file })),
      ];
    }),
  ];
}

/** Starts the framework, and runs the tests if every bundle has resolved and started. The notes say which have not. */
export async function runInFramework(request: FrameworkTestRequest, tools: Tools): Promise<TestRun> {
  const { jdk, classpath, junit } = request;
  const runners = Object.fromEntries(junit.runners.map((name) => [name, RUNNERS[name]]));
  const sources = { TestEvents, FrameworkTester, BundleBridge, ...runners };
  const { folder, problems } = await compileTool(jdk, sources, [...classpath, ...junit.present, ...junit.added], tools);
  if (problems.length > 0)
    fail('junit-missing', `tests cannot run in ${basename(classpath[0])} with the JUnit of this run`, {
      details: problems,
      help: "use a framework of OSGi 4.3 or later, and give all of JUnit's bundles one version that this JDK can run",
    });
  const plan = planOf(request, folder, tools.scratch.folder());
  return runTestJvm(request, { mainClass: 'FrameworkTester', classpath: [...classpath, folder], plan }, tools);
}
