import type { Report } from '@nx-bnd/diagnostics';
import type { Settings } from '@nx-bnd/instructions';
import type { TestFramework } from '@nx-bnd/jvm';
import type { Repositories } from '@nx-bnd/repository';

/** A framework, its bundles and their test classes: all that it takes to run tests inside one. */
export interface TestLaunch extends TestFramework {
  /** The file that describes it, for messages. */
  readonly file: string;
  readonly cwd: string;
  readonly vmArguments?: readonly string[];
  readonly environment?: ReadonlyMap<string, string>;
  /** For `-runtimeout`. */
  readonly settings?: Settings;
  /** Where the parts of JUnit that it lacks come from, if not from the project's. */
  readonly repositories?: Repositories;
  /** Reports why these bundles of it do not resolve, after the framework has said that they do not. */
  explain?(files: readonly string[], report: Report): Promise<void>;
}
