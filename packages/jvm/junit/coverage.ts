import { fail } from '@nx-bnd/diagnostics';
import type { Jdk } from '@nx-bnd/jdk';
import { lastLines, runJava } from '../java';
import CoverageReport from './java/CoverageReport.java';
import { compileTool, toolArguments, type Plan, type Tools } from './test-jvm';

export interface CoveredProject {
  readonly name: string;
  /** Folders that exist. */
  readonly classes: readonly string[];
  readonly sources: readonly string[];
  /** Those of its classes that are tests, and do not count. */
  readonly tests: readonly string[];
}

export interface Coverage {
  readonly project: string;
  readonly lines: { readonly covered: number; readonly total: number };
  readonly branches: { readonly covered: number; readonly total: number };
}

export interface CoverageRequest {
  readonly jdk: Jdk;
  /** JaCoCo's report library, with what that needs. */
  readonly classpath: readonly string[];
  /** What the agent wrote. */
  readonly data: readonly string[];
  readonly title: string;
  readonly projects: readonly CoveredProject[];
  /** It gets `jacoco.xml`, the pages in `jacoco/`, and all the data in `jacoco.exec`. */
  readonly folder: string;
}

export async function writeCoverage(request: CoverageRequest, tools: Tools): Promise<Coverage[]> {
  const { jdk, classpath, data, title, projects, folder } = request;
  const refuse = (details: string[]): never =>
    fail('coverage', 'JaCoCo could not write its reports', {
      details,
      help: 'set jacoco.version to a release that knows the class files of this JDK',
    });
  const tool = await compileTool(jdk, { CoverageReport }, classpath, tools);
  if (tool.problems.length > 0) refuse(tool.problems);
  const plan: Plan = [
    ...Object.entries({ title, folder }),
    ...data.map((file) => ['data', file] as const),
    ...projects.flatMap(({ name, classes, sources, tests }): Plan => [
      ['project', name],
      ...tests.map((type) => ['test', type] as const),
      ...classes.map((path) => ['classes', path] as const),
      ...sources.map((path) => ['sources', path] as const),
    ]),
  ];
  const args = toolArguments(tool.folder, 'CoverageReport', [...classpath, tool.folder], plan);
  const options = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];
  const { status, output } = await runJava({ jdk, options, args, cwd: tool.folder });
  if (status !== 0) refuse(lastLines(output.replace(/^\s+(at|\.\.\.) .*$/gm, ''), 5));
  return [...output.matchAll(/^counts (\d+) (\d+) (\d+) (\d+)/gm)].map(([, ...counts], index) => {
    const counter = (at: number): Coverage['lines'] => ({ covered: Number(counts[at]), total: Number(counts[at + 1]) });
    return { project: projects[index].name, lines: counter(0), branches: counter(2) };
  });
}
