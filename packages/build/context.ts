import { dirname, join } from 'node:path';
import { ArchiveCache, fixUp } from '@nx-bnd/bundler';
import { collect, DiagnosticError, type Outcome, type Report } from '@nx-bnd/diagnostics';
import { remembered, statOf } from '@nx-bnd/files';
import {
  beginRun,
  evaluate,
  loadInstructions,
  type Instructions,
  type Scope,
  type Settings,
} from '@nx-bnd/instructions';
import { CnfFinder, Libraries, loadCnf, mavenDefaults, urlFetcher, type Cnf } from '@nx-bnd/kinds';
import {
  connectionOf,
  ProjectIndex,
  projectScope,
  readKeys,
  repositorySetup,
  type ClasspathEntry,
  type Project,
  type SourceSetName,
  type Workspace,
} from '@nx-bnd/project';
import { LOCK_FILE_NAME, openRepositories, type Repositories, type RepositoryOptions } from '@nx-bnd/repository';
import { resolveClasspath } from './classpath/project-path';
import { WorkspaceWiring } from './classpath/wiring';
import { answeredScope } from './lookups';

/** What the tasks of one run share: repositories, archives and class paths. */
export class BuildContext {
  readonly archives = new ArchiveCache();
  readonly index: ProjectIndex;
  private readonly cnfFinder: CnfFinder;
  private readonly libraries: Libraries;
  private wired?: WorkspaceWiring;
  private readonly supplied = new Set<string>();
  private readonly found = new Set<string>();
  private readonly opened = new Map<string, Repositories>();
  private readonly cnfs = new Map<string, Promise<Cnf>>();
  private readonly classpaths = new Map<string, Promise<Outcome<ClasspathEntry[]>>>();

  /** `report` gets what belongs to no task, such as a warning about the connection settings. */
  constructor(
    readonly workspace: Workspace,
    private readonly report: Report,
    /** What programs have printed in another process of this run. */
    known?: Iterable<readonly [string, string]>,
  ) {
    beginRun(known);
    this.index = new ProjectIndex(workspace.root, workspace.projects);
    this.libraries = new Libraries(workspace.root, workspace.options, (it) => this.repositoriesOf(it));
    this.cnfFinder = new CnfFinder(workspace.root);
  }

  get wiring(): WorkspaceWiring {
    return (this.wired ??= new WorkspaceWiring(this.index));
  }

  /** Those of the project's `-plugin` lines and of the options. Without a project, those of the root. */
  async repositories(project?: Project): Promise<Repositories> {
    return this.repositoriesOf(await this.instructionsOf(project));
  }

  /** What `repositories` opens, for a command that adds to it. */
  async repositoryOptions(project?: Project): Promise<RepositoryOptions> {
    return this.optionsOf(await this.instructionsOf(project));
  }

  /** Those that these instructions declare or inherit, and those of the options. */
  repositoriesOf(instructions: Instructions | undefined): Repositories {
    const { key } = repositorySetup(this.workspace.root, this.workspace.options, instructions);
    return remembered(this.opened, key, () => openRepositories(this.optionsOf(instructions), this.report));
  }

  /** Rewrites the lock file to hold just what this context has resolved. */
  saveLock(): ReturnType<Repositories['saveLock']> {
    return this.workspace.includes.saveLock([...this.opened.values()]);
  }

  /**
   * `-buildpath`, and for tests then `-testpath`, without the project's own classes.
   * `report` gets the problems, and the first error is thrown as well.
   */
  async classpath(project: Project, set: SourceSetName, report: Report = this.report): Promise<ClasspathEntry[]> {
    const { value, diagnostics } = await remembered(this.classpaths, set + project.folder, () =>
      collect((found) => resolveClasspath(this, project, set, found)),
    );
    const problems = value === undefined ? diagnostics : fixUp(diagnostics, project.settings);
    const first = problems.find(({ severity }) => severity === 'error');
    for (const problem of problems) report(problem);
    if (first) throw new DiagnosticError(first);
    this.supply(value ?? []);
    return value ?? [];
  }

  /** Loads a `.bnd` or `.bndrun` file over the `cnf` of the bnd workspace that it lies in, if any. */
  async load(file: string, report: Report): Promise<Instructions> {
    const cnf = await this.cnfAround(dirname(file));
    cnf?.diagnostics.forEach(report);
    const parent = cnf?.instructions ?? mavenDefaults(this.workspace.root);
    const scope = projectScope();
    const loading = { parent, scope, fetchUrl: urlFetcher(this.workspace.includes) };
    const part = file.endsWith('.bndrun') ? 'bndrun.bnd' : 'project.bnd';
    return this.libraries.under(await loadInstructions(file, loading, report), part, loading, report);
  }

  /** The macros of the workspace, `${repo}` among them, for instructions that lie in `project`. */
  scope(instructions: Instructions, project?: Project): Promise<Scope> {
    return answeredScope(this, instructions, project, (settings) => readKeys(settings, () => true));
  }

  /** `instructions` in that scope. */
  async evaluate(instructions: Instructions, report: Report, project?: Project): Promise<Settings> {
    return evaluate(instructions, { scope: await this.scope(instructions, project) }, report);
  }

  /** Whether the path exists. Most projects name the same few libraries, so one that does is not asked for again. */
  finds(path: string): boolean {
    if (!this.found.has(path) && statOf(path) !== undefined) this.found.add(path);
    return this.found.has(path);
  }

  /** Notes files that a repository or a project gave. */
  supply(entries: readonly ClasspathEntry[]): void {
    for (const { path } of entries) this.supplied.add(path);
  }

  /** Whether the file is accounted for by the repositories or by a dependency, and so is no input of its own. */
  supplies(path: string): boolean {
    const maker = this.index.at(path)?.project;
    return this.supplied.has(path) || (maker !== undefined && maker.folder !== path);
  }

  private async instructionsOf(project: Project | undefined): Promise<Instructions | undefined> {
    return project?.settings.instructions ?? (await this.cnfAround(this.workspace.root))?.instructions;
  }

  private optionsOf(instructions: Instructions | undefined): RepositoryOptions {
    const { root, options, lockMode } = this.workspace;
    return {
      ...repositorySetup(root, options, instructions).declared,
      ...connectionOf(root, options, instructions, this.report),
      lock: { file: join(root, LOCK_FILE_NAME), mode: lockMode },
    };
  }

  private async cnfAround(folder: string): Promise<Cnf | undefined> {
    const cnf = this.cnfFinder.cnfAround(folder);
    if (cnf === undefined) return undefined;
    return remembered(this.cnfs, cnf, () => loadCnf(cnf, () => urlFetcher(this.workspace.includes), this.libraries));
  }
}
