import type { ArchiveCache } from '@nx-bnd/bundler';
import type { Diagnostic, Report } from '@nx-bnd/diagnostics';
import { evaluate, type Input, type Instructions, type Settings, type Track } from '@nx-bnd/instructions';
import type { Output } from '@nx-bnd/outputs';
import {
  projectScope,
  type PathEntry,
  type Project,
  type ProjectOutline,
  type PathName,
  type Step,
  type WorkspaceOptions,
} from '@nx-bnd/project';
import type { Batch } from '../batch';
import type { Aspect } from '../bundle/fingerprints';
import type { Glance } from '../up-to-date/glances';
import type { Task, TaskResult } from '../task';

/** What a step says that it reads. A name or a path that another project answers makes that project a dependency. */
export interface Reads {
  readonly root: string;
  readonly options: WorkspaceOptions;
  inputs(...inputs: Input[]): void;
  folders(...paths: string[]): void;
  /** Whatever `read` comes across in these instructions. It runs no program and asks no repository. */
  settings(instructions: Instructions, read: (settings: Settings) => void): void;
  /** The entries of `-buildpath` or `-testpath`, and for `main` what the manifest is wired to. */
  classpath(set: PathName): void;
  /** The bundles that a framework is given by name. With `isOpen`, a resolver may choose any other too. */
  bundles(instructions: Instructions, read: (settings: Settings) => RunEntries | undefined): void;
  /** Further entries, written as those of a path are. */
  entries(entries: readonly PathEntry[]): void;
  /** What the repositories list. */
  repositories(): void;
  /** The projects that this instruction selects by name. */
  projects(key: string): void;
  report(diagnostic: Diagnostic): void;
}

export interface RunEntries {
  readonly entries: readonly PathEntry[];
  readonly isOpen: boolean;
}

export type Writer = ProjectOutline & Pick<Project, 'hasDependents'>;

/** A step's one declaration. Scheduling, Nx's targets and keys, the up-to-date check and `clean` follow from it. */
export interface StepDefinition {
  readonly description: string;
  /** What it says when there is nothing to do, if not what it said the last time. */
  readonly upToDateText?: string;
  /** The project's own steps whose outputs it reads. */
  readonly after: readonly Step[];
  /** The earlier steps whose inputs and dependencies count for this one too. */
  readonly covers: readonly Step[];
  /** What it sees of other projects' bundles. */
  readonly sees: Aspect;
  /** How many may run at once. */
  limit(cores: number): number;
  /** Later steps wait for it only in the projects that it applies to. */
  readonly isOptional?: boolean;
  /** Whether Nx should offer it for this project. */
  appliesTo(project: Project): boolean;
  reads(project: Project, reads: Reads): void;
  /** Whether it may also read any file of the project that git does not ignore, as annotation processors do. */
  mayReadProject?(project: Project): boolean;
  /**
   * What the names among its inputs stand for now, such as the JARs of the class path. With none, or without this
   * function, the step is never up to date.
   */
  answers?(task: Task, batch: Batch, last?: StepResult): Promise<(Input | string)[] | undefined>;
  /** For a step that chooses among its dependencies. Without this function, it is skipped if any of them fails. */
  needsAnyOf?(failed: readonly Project[], task: Task, batch: Batch): Promise<boolean>;
  writes(project: Writer): Output[];
  /** Called in place of `run` when the step is up to date. Says whether it has changed an output. */
  refresh?(project: Project, batch: Batch): boolean;
  run(run: StepRun): Promise<StepResult>;
}

export interface StepRun {
  readonly task: Task;
  readonly batch: Batch;
  readonly report: Report;
  readonly track: Track;
  /** Its outputs are known to be as its last run left them. */
  readonly isUntouched?: boolean;
  /** In place of the context's, for a step that notes what is read of them. */
  readonly archives?: ArchiveCache;
}

/** A step has failed if it reports or throws an error. */
export type StepResult = Pick<TaskResult, 'text' | 'reason' | 'readsProject' | 'copiesFrom' | 'bundles' | 'tests'> & {
  readonly isUpToDate?: boolean;
  readonly glances?: readonly Glance[];
};

/** For keys that need no repository, such as `javac.*`. */
export function plainSettings({ settings }: Project, { report, track }: StepRun): Settings {
  return evaluate(settings.instructions, { scope: projectScope(), track }, report);
}
