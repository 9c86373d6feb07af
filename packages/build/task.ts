import type { Diagnostic, Report } from '@nx-bnd/diagnostics';
import type { Input, Instructions } from '@nx-bnd/instructions';
import type { Coverage } from '@nx-bnd/jvm';
import type { Project, Step } from '@nx-bnd/project';
import type { BuildContext } from './context';
import type { TestLaunch } from './test/launch';
import type { TestOptions } from './test/options';

/** A `.bndrun` file, or a project's own file, whose tests are to run. */
export interface RunRequest {
  readonly context: BuildContext;
  readonly project?: Project;
  readonly instructions: Instructions;
}

export interface Task {
  readonly project: Project;
  readonly step: Step;
  /** For tests: globs of `class` or `class#method`. All tests by default. */
  readonly tests?: readonly string[];
  readonly testing?: TestOptions;
  /** For `test-osgi`: the launcher's `planTestRun`. The resolver builds on this package, so a front end hands it in. */
  planRun?(request: RunRequest, report: Report): Promise<TestLaunch | undefined>;
}

export interface BuiltBundle {
  readonly symbolicName: string;
  readonly version: string;
  readonly path: string;
}

export interface TestSummary {
  readonly passed: number;
  readonly failed: number;
  readonly skipped: number;
  /** What the tests printed. */
  readonly output: string;
  /** The folder holds `jacoco.xml`. */
  readonly coverage?: { readonly folder: string; readonly projects: readonly Coverage[] };
}

export interface TaskResult {
  /** The very object that was given. */
  readonly task: Task;
  /** `upToDate`: there was nothing to do. `skipped`: a task that it needs has failed. */
  readonly status: 'ok' | 'upToDate' | 'failed' | 'skipped';
  readonly diagnostics: readonly Diagnostic[];
  /** One line or a few that say what was done. */
  readonly text: string;
  /** Why it did as much as it did. */
  readonly reason?: string;
  /** It may have read any file of its project. */
  readonly readsProject?: boolean;
  /** The JARs and folders of other projects that have given bytes to its bundles. */
  readonly copiesFrom?: readonly string[];
  /** In milliseconds since 1970. */
  readonly startTime: number;
  readonly endTime: number;
  /** If it did not have to run: nothing that it reads has changed since this time. */
  readonly unchangedSince?: number;
  readonly bundles?: readonly BuiltBundle[];
  readonly tests?: TestSummary;
  /** What the instructions really read. */
  readonly read?: readonly Input[];
}
