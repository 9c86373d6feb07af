import type { Report } from '@nx-bnd/diagnostics';
import type { Instructions, Scope, Settings } from '@nx-bnd/instructions';
import type { Repositories } from '@nx-bnd/repository';
import type * as model from './model';

export type * from './model';

/** Starts no JVM, makes no request and never throws for one broken project. Without `projects`, it looks for them. */
export declare function openWorkspace(
  root: string,
  options?: model.WorkspaceOptions,
  projects?: readonly model.ProjectRequest[],
): Promise<model.Workspace>;

/** For commands: the workspace that holds `path`, with the options of its `nx.json` under `options`. */
export declare function openWorkspaceAround(path: string, options?: model.WorkspaceOptions): Promise<model.Workspace>;

/** The innermost project that holds `path`. */
export declare function projectAt(workspace: model.Workspace, path: string): model.Project | undefined;

/** `step` of each project, and every task that those need. */
export declare function tasksFor(projects: readonly model.Project[], step: model.Step): model.Task[];

/** Runs just these tasks, in dependency order, and yields each as it ends. What they need besides is on disk. */
export declare function runTasks(context: BuildContext, tasks: readonly model.Task[]): AsyncIterable<model.TaskResult>;

/** What the tasks of one run share: repositories, archives and class paths. */
export declare class BuildContext {
  /** `report` gets what belongs to no task, such as a warning about the connection settings. */
  constructor(workspace: model.Workspace, report: Report);
  readonly workspace: model.Workspace;
  /** Those of the project's `-plugin` lines and of the options. Without a project, those of the root. */
  repositories(project?: model.Project): Promise<Repositories>;
  /** `-buildpath`, or `-testpath` and then `-buildpath`, without the project's own classes. */
  classpath(project: model.Project, set: 'main' | 'test'): Promise<model.ClasspathEntry[]>;
  /** Loads a `.bnd` or `.bndrun` file over the `cnf` of the bnd workspace that it lies in, if any. */
  load(file: string, report: Report): Promise<Instructions>;
  /** The variables and macros of the workspace, `${repo}` among them, for instructions that lie in `project`. */
  scope(instructions: Instructions, project?: model.Project): Promise<Scope>;
  /** `instructions` in that scope. */
  evaluate(instructions: Instructions, report: Report, project?: model.Project): Promise<Settings>;
}
