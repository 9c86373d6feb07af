import { sep } from 'node:path';
import { diagnose, error, nearest, type Diagnostic, type Place } from '@nx-bnd/diagnostics';
import { firstMatch, resolvePath, selectors, type Input, type Settings } from '@nx-bnd/instructions';
import { mergePluginFiles } from '@nx-bnd/resources';
import { pathEntries, repoEntries, wantedBy, type SourceSetName, type Wanted } from '../classpath/path-entry';
import { projectsWhere } from '../lookups';
import type { Dependency, PathEntry, Project, Step, WorkspaceOptions } from '../model';
import { pluginInputs } from '../pde/content';
import { nameIn } from '../pde/wiring';
import { classFolders, ProjectIndex } from '../project-index';
import { CONTENT_HASH, JAR_LIST, recordFile } from './layout';
import type { Draft } from './outline';
import { RepositoryInputs } from './repository-inputs';
import { leniently, pathInput, readForBundle, readKeys, Survey, type Findings } from './survey';

const STEP_ORDER: readonly Step[] = ['compile', 'bundle', 'test'];

/** A project whose lists are still being filled: projects refer to each other, so all must exist first. */
export interface OpenProject extends Project {
  readonly dependencies: Dependency[];
  readonly diagnostics: Diagnostic[];
  readonly inputs: Record<Step, Input[]>;
}

interface Shared {
  readonly root: string;
  readonly options: WorkspaceOptions;
  readonly index: ProjectIndex;
  readonly repositories: RepositoryInputs;
}

/** Sets the projects among each other: who needs whom, and what each step reads and writes. */
export function link(root: string, options: WorkspaceOptions, drafts: readonly Draft[]): OpenProject[] {
  const projects = drafts.map(open);
  const index = new ProjectIndex(root, projects);
  const repositories = new RepositoryInputs(root, options);
  const shared = { root, options, index, repositories };
  for (const project of projects) new Linker(project, shared).run();
  return projects;
}

function open({ outline, read }: Draft): OpenProject {
  const { main, test, bundles, overrides } = outline;
  const jars = bundles.flatMap(({ path, maskedPath }) => (maskedPath === undefined ? [path] : [path, maskedPath]));
  return {
    ...outline,
    dependencies: [],
    diagnostics: [...outline.diagnostics],
    inputs: { compile: [...read.compile], bundle: [...read.bundle], test: [] },
    outputs: {
      compile: overrides.classes ? [] : [main.classes, main.stamp],
      bundle: [...jars, outline.apiFile, recordFile(outline, CONTENT_HASH), recordFile(outline, JAR_LIST)],
      test: [test.classes, test.stamp, outline.testReports],
    },
  };
}

const folderInputs = (paths: readonly string[]): Input[] => paths.map((path) => ({ kind: 'folder', path }));

function identity(input: Input): string {
  return input.kind + ('path' in input ? input.path : 'name' in input ? input.name : input.what);
}

class Linker {
  private readonly survey: Survey;

  constructor(
    private readonly project: OpenProject,
    private readonly shared: Shared,
  ) {
    this.survey = new Survey(({ name, args }) =>
      name === 'projectswhere' ? projectsWhere(shared.index.visibleTo(project), args[0], args[1]) : '',
    );
  }

  run(): void {
    const { inputs, diagnostics } = this.project;
    for (const part of [this.compile, this.bundle, this.test])
      try {
        part.call(this);
      } catch (thrown) {
        diagnostics.push(diagnose(thrown));
      }
    const seen = new Set<string>();
    for (const step of STEP_ORDER)
      inputs[step] = inputs[step].filter((input) => {
        const isNew = !seen.has(identity(input));
        seen.add(identity(input));
        return isNew && !this.isMadeHere(input, step);
      });
  }

  private compile(): void {
    const { project } = this;
    const { root } = this.shared;
    const given = (project.overrides.classpath ?? []).map((path) => pathInput(resolvePath(root, path)));
    // What another tool compiled is read by the later steps, and is not there yet when Nx plans this one.
    const isPrecompiled = project.overrides.classes !== undefined;
    project.inputs[isPrecompiled ? 'bundle' : 'compile'].push(...folderInputs(project.main.sources), ...given);
    if (isPrecompiled) project.inputs.bundle.push(...folderInputs(classFolders(project, root)));
    this.path('main', 'compile', /^javac\b/);
    if (project.plugin) this.wire();
  }

  private bundle(): void {
    const { project } = this;
    const { root, options } = this.shared;
    const plugins = [...(options.mergePlugins ?? []), ...(project.overrides.mergePlugins ?? [])];
    const pluginFiles = mergePluginFiles(plugins.map((path) => resolvePath(root, path)));
    project.inputs.bundle.push(
      { kind: 'env', name: 'SOURCE_DATE_EPOCH' },
      ...folderInputs(project.main.resources),
      ...pluginFiles.map((path): Input => ({ kind: 'file', path })),
    );
    if (project.plugin) project.inputs.bundle.push(...pluginInputs(project.folder, project.plugin));
    else
      for (const { instructions, symbolicName } of project.bundles)
        this.take(
          'bundle',
          this.survey.of(instructions, (settings) => readForBundle(settings, symbolicName)),
        );
    this.dependsOn();
  }

  private test(): void {
    const { test, inputs } = this.project;
    inputs.test.push(...folderInputs([...test.sources, ...test.resources]));
    this.path('test', 'test', /^(test\.jvm\.options|-nojunit)$/);
  }

  private path(set: SourceSetName, step: Step, otherKeys: RegExp): void {
    const { settings } = this.project;
    let entries: PathEntry[] = [];
    const read = (tracked: Settings): void => {
      readKeys(tracked, (key) => otherKeys.test(key));
      entries = pathEntries(tracked, set);
    };
    const findings = this.survey.of(settings.instructions, read);
    this.take(step, findings, entries);
  }

  private take(step: Step, { inputs, lookups }: Findings, entries: readonly PathEntry[] = []): void {
    const { project } = this;
    const { index, repositories } = this.shared;
    const remote: [Pick<PathEntry, 'name'>, Wanted][] = [];
    project.inputs[step].push(...inputs);
    for (const entry of [...entries, ...lookups.filter(({ name }) => name === 'repo').flatMap(repoEntries)]) {
      // A `${system}` has no value yet, and a bad entry is reported with the class path, by the step that needs it.
      let wanted: Wanted | undefined;
      leniently(() => (wanted = wantedBy(entry, project.folder)));
      if (wanted === undefined) continue;
      const offer = index.offerFor(entry, wanted, project);
      if (offer) this.need(offer.project, step, entry.place);
      if (offer && offer.version === undefined) continue;
      if (wanted.kind === 'file') project.inputs[step].push(pathInput(wanted.path));
      else remote.push([entry, wanted]);
    }
    for (const { name } of lookups)
      if (name === 'findproviders' || name === 'projectswhere')
        project.inputs[step].push({ kind: 'untracked', what: `\${${name}}` });
    project.inputs[step].push(...repositories.of(project, remote));
  }

  private wire(): void {
    const { project } = this;
    const remote: [Pick<PathEntry, 'name'>, Wanted][] = [];
    for (const requirement of project.plugin!.resource.requirements) {
      const provider = this.shared.index.wiring.provider(requirement, project);
      if (provider === undefined) remote.push([{ name: nameIn(requirement) }, { kind: 'pattern' }]);
      else if (provider !== 'self') this.need(provider.project, 'compile', { file: project.file });
    }
    project.inputs.compile.push(...this.shared.repositories.of(project, remote));
  }

  private dependsOn(): void {
    const { project } = this;
    const { index } = this.shared;
    let clauses: PathEntry[] = [];
    const read = (settings: Settings): void => void (clauses = settings.merged('-dependson'));
    this.take('bundle', this.survey.of(project.settings.instructions, read));
    if (clauses.length === 0) return;
    const patterns = selectors(clauses);
    const others = index.visibleTo(project);
    const unused = new Set(patterns.filter(({ literal, negated }) => literal !== undefined && !negated));
    for (const other of others) {
      const pattern = firstMatch(patterns, other.name);
      if (pattern === undefined) continue;
      for (const it of unused) if (it.matches(other.name)) unused.delete(it);
      if (!pattern.negated && other !== project) this.need(other, 'bundle', pattern.place);
    }
    for (const { name, place } of unused) {
      const meant = nearest(
        name,
        others.map((it) => it.name),
      );
      project.diagnostics.push(
        error('project-missing', `-dependson names ${name}, but there is no such project`, {
          ...place,
          help: meant ? `did you mean ${meant}?` : "name a project's folder",
          phrase: `Missing dependson ${name}`,
        }),
      );
    }
  }

  /** Each project once, for the earliest step that needs it. */
  private need(other: Project, step: Step, place: Place | undefined): void {
    const { dependencies } = this.project;
    // Its tests come after its own bundles without an edge.
    if (other === this.project && step === 'test') return;
    if (!dependencies.some(({ project }) => project === other)) dependencies.push({ project: other, step, place });
  }

  /** A file that a project builds is no input: it is a reason to wait for that project. */
  private isMadeHere(input: Input, step: Step): boolean {
    if (!('path' in input)) return false;
    const { project } = this;
    const maker = this.shared.index.at(input.path)?.project;
    if (maker === undefined || maker.folder === input.path || maker.overrides.classes)
      return project.outputs.compile.some((output) => input.path === output || input.path.startsWith(output + sep));
    if (maker !== project) this.need(maker, step, { file: project.file });
    return true;
  }
}
