import { resolve } from 'node:path';
import type { ExecutorContext, PromiseExecutor, Target, TaskGraph, TaskGraphExecutor } from '@nx/devkit';
import { BuildContext, openWorkspace } from '@nx-bnd/build';
import {
  collect,
  fail,
  hasErrors,
  printable,
  redact,
  renderText,
  type Diagnostic,
  type Report,
} from '@nx-bnd/diagnostics';
import { remembered } from '@nx-bnd/files';
import type { Project, ProjectOverrides, Workspace, WorkspaceOptions } from '@nx-bnd/project';
import { handedToNx, print, type BatchResult } from './batch-output';
import { graphProjects, type GraphProject } from './configured';
import { RUN_START_VARIABLE } from './inputs';
import { PLUGIN, registeredOptions, targetNames, workspaceOptions, type PluginOptions } from './options';

/** Another plugin's task may have written inputs after the run began, and before this process did. */
function timeOfHashing({ taskGraph, projectsConfigurations: { projects } }: ExecutorContext): number {
  const isOurs = ({ target }: { target: Target }): boolean =>
    projects[target.project]?.targets?.[target.target]?.executor?.startsWith(`${PLUGIN}:`) === true;
  const runStart = Object.values(taskGraph?.tasks ?? {}).every(isOurs) && Number(process.env[RUN_START_VARIABLE]);
  return runStart || performance.timeOrigin;
}

/** The projects of Nx's graph and the plugin's options, as an executor sees them. */
export class GraphView {
  readonly root: string;
  readonly pluginOptions: PluginOptions;
  /** By their folders from the root. */
  readonly projects: ReadonlyMap<string, GraphProject>;
  /** From when on a saved file is missing from the keys. */
  readonly hashedAt: number;
  private readonly byFolder = new Map<Workspace, Map<string, Project>>();

  constructor(readonly context: ExecutorContext) {
    this.root = resolve(context.root);
    this.pluginOptions = registeredOptions(context.nxJsonConfiguration) ?? {};
    const all = graphProjects(Object.values(context.projectsConfigurations.projects), targetNames(this.pluginOptions));
    this.projects = new Map(all.map((project) => [project.folder, project]));
    this.hashedAt = timeOfHashing(context);
  }

  /** `changed` replaces the overrides of the projects in these folders. */
  open(options: WorkspaceOptions, changed: Readonly<Record<string, ProjectOverrides>> = {}): Promise<Workspace> {
    const requests = [...this.projects.values()].map((it) => ({
      ...it,
      overrides: changed[it.folder] ?? it.overrides,
    }));
    return openWorkspace(this.root, workspaceOptions(this.pluginOptions, options), requests, { download: true });
  }

  /** From the root. */
  folderOf(projectName: string): string {
    return this.context.projectsConfigurations.projects[projectName].root;
  }

  projectIn(workspace: Workspace, projectName: string): Project {
    const folder = resolve(this.root, this.folderOf(projectName));
    const byFolder = remembered(
      this.byFolder,
      workspace,
      () => new Map(workspace.projects.map((it) => [it.folder, it])),
    );
    return (
      byFolder.get(folder) ??
      fail('not-a-bundle-project', `${projectName} is not a project that nx-bnd builds`, {
        help: 'give it a bnd.bnd and run `nx g nx-bnd:init`, or give it a target with the executor nx-bnd:bundle',
      })
    );
  }
}

/** A task's output. Nx keeps it in the cache, so it holds no absolute path and no secret. */
export function renderOutput(root: string, diagnostics: readonly Diagnostic[], text = ''): string {
  const colour = !process.env.NO_COLOR && (process.env.FORCE_COLOR ?? '0') !== '0';
  const problems = diagnostics.map((diagnostic) => `${renderText(diagnostic, root, colour)}\n\n`);
  return problems.join('') + (text && `${printable(redact(text.replaceAll('\r\n', '\n').trimEnd()))}\n`);
}

/** What an executor's work is given. */
export interface ExecutorTask<Options> {
  readonly options: Options;
  /** The workspace's root, where paths in options start. */
  readonly root: string;
  readonly projectName: string;
  readonly targetName: string;
  /** The folder of the Nx project, absolute. */
  readonly folder: string;
  /** Shared by the tasks of a batch. It obeys the `repositories`, `connectionSettings`, `offline` and `frozen` options. */
  readonly build: BuildContext;
  readonly report: Report;
  /** When Nx began this run, in milliseconds since 1970. 0 if that is not known. */
  readonly runStart: number;
  /** The workspace as it is now, for a task that lasts. */
  reopen(): Promise<Workspace>;
  /** Fails if the Nx project is not one that nx-bnd builds. */
  project(): Project;
}

/** Returns the text to print. The task fails if it reports or throws an error. */
export type ExecutorWork<Options> = (task: ExecutorTask<Options>) => Promise<string | undefined>;

class TaskRunner<Options extends object> {
  private readonly graph: GraphView;
  private readonly builds = new Map<string, BuildContext>();
  private report?: Report;

  constructor(
    context: ExecutorContext,
    private readonly work: ExecutorWork<Options>,
  ) {
    this.graph = new GraphView(context);
  }

  async run(projectName: string, targetName: string, options: Options): Promise<BatchResult['result']> {
    const { root } = this.graph;
    const startTime = Date.now();
    const { value, diagnostics } = await collect(async (report) => {
      this.report = report;
      const build = await this.buildFor(options);
      const folder = resolve(root, this.graph.folderOf(projectName));
      const project = (): Project => this.graph.projectIn(build.workspace, projectName);
      const runStart = Number(process.env[RUN_START_VARIABLE] ?? 0);
      const reopen = (): Promise<Workspace> => this.graph.open(options);
      return this.work({ reopen, runStart, options, root, projectName, targetName, folder, build, report, project });
    });
    const terminalOutput = renderOutput(root, diagnostics, value);
    return { success: !hasErrors(diagnostics), terminalOutput, startTime, endTime: Date.now() };
  }

  private async buildFor(options: WorkspaceOptions): Promise<BuildContext> {
    const key = JSON.stringify(workspaceOptions({}, options));
    if (!this.builds.has(key))
      this.builds.set(key, new BuildContext(await this.graph.open(options), (it) => this.report?.(it)));
    return this.builds.get(key)!;
  }
}

/** The default export of an `executor.ts`. */
export function executorOf<Options extends object>(work: ExecutorWork<Options>): PromiseExecutor<Options> {
  return async (options, context) => {
    const result = await new TaskRunner(context, work).run(context.projectName!, context.targetName!, options);
    await print(result.terminalOutput);
    return { success: result.success };
  };
}

/** The default export of a `batch.ts`. It runs the tasks one after another in one process. */
export function batchOf<Options extends object>(work: ExecutorWork<Options>): TaskGraphExecutor<Options> {
  async function* runAll(
    graph: TaskGraph,
    options: Record<string, Options>,
    context: ExecutorContext,
  ): AsyncGenerator<BatchResult> {
    const runner = new TaskRunner(context, work);
    const failed = new Set<string>();
    for (const task of inDependencyOrder(graph)) {
      const { project, target } = graph.tasks[task].target;
      const result = needsAny(graph, task, failed) ? SKIPPED : await runner.run(project, target, options[task]);
      if (!result.success) failed.add(task);
      yield { task, result };
    }
  }
  return async (graph, options, _overrides, context) => handedToNx(graph, runAll(graph, options, context));
}

export const SKIPPED: BatchResult['result'] = { success: false, status: 'skipped', terminalOutput: '' };

/** Nx 24.1 has an object for each, and earlier releases the id alone. */
function neededBy(graph: TaskGraph, task: string): string[] {
  return graph.dependencies[task].map((it: string | { id: string }) => (typeof it === 'string' ? it : it.id));
}

export function needsAny(graph: TaskGraph, task: string, others: ReadonlySet<string>): boolean {
  return neededBy(graph, task).some((id) => others.has(id));
}

export function inDependencyOrder(graph: TaskGraph): string[] {
  const ordered = new Set<string>();
  const visit = (task: string): void => {
    if (ordered.has(task) || !(task in graph.tasks)) return;
    for (const id of neededBy(graph, task)) visit(id);
    ordered.add(task);
  };
  Object.keys(graph.tasks).forEach(visit);
  return [...ordered];
}
