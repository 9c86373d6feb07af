import { error, nearest, type Diagnostic, type Place } from '@nx-bnd/diagnostics';
import { isInside, remembered } from '@nx-bnd/files';
import { firstMatch, identityOf, selectors, type Input, type Instructions, type Settings } from '@nx-bnd/instructions';
import { clause } from '@nx-bnd/osgi';
import {
  DryRun,
  leniently,
  pathEntries,
  pathInput,
  repoEntries,
  stagedOutputs,
  wantedBy,
  type Findings,
  type PathEntry,
  type Project,
  type ProjectIndex,
  type PathName,
  type Step,
  type Wanted,
  type WorkspaceOptions,
} from '@nx-bnd/project';
import { heldInputs } from '../assembly/assemble';
import { reachedFromFile, reachedFromOffer } from '../classpath/reached';
import type { WorkspaceWiring } from '../classpath/wiring';
import { isGenerated } from '../generate/files';
import { projectsWhere } from '../lookups';
import type { RepositoryInputs } from '../repository-inputs';
import type { Reads, RunEntries } from '../steps/step';
import { dependenciesUpTo, inputsUpTo, STEPS, stepsUpTo } from '../steps/table';
import type { OpenProject } from './link';

interface Shared {
  readonly root: string;
  readonly options: WorkspaceOptions;
  readonly index: ProjectIndex;
  readonly repositories: RepositoryInputs;
  /** A JAR's path → the inputs that it leads to. Most projects name the same few. */
  readonly reached: Map<string, Input[]>;
  wiring(): WorkspaceWiring;
}

const dryRuns = new WeakMap<Project, DryRun>();

/** Turns what one step says that it reads into the project's inputs and dependencies. */
export class StepReads implements Reads {
  readonly root: string;
  readonly options: WorkspaceOptions;
  private readonly dryRun: DryRun;
  private known?: Set<string>;

  constructor(
    private readonly project: OpenProject,
    private readonly step: Step,
    private readonly shared: Shared,
  ) {
    this.root = shared.root;
    this.options = shared.options;
    if (!dryRuns.has(project))
      dryRuns.set(
        project,
        new DryRun(({ name, args }) =>
          name === 'projectswhere' ? projectsWhere(shared.index.visibleTo(project), args[0], args[1]) : '',
        ),
      );
    this.dryRun = dryRuns.get(project)!;
  }

  inputs(...inputs: Input[]): void {
    for (const input of inputs) {
      this.known ??= new Set(inputsUpTo(this.project, this.step).map(identityOf));
      const identity = identityOf(input);
      if (this.known.has(identity)) continue;
      this.known.add(identity);
      if (!this.isMadeHere(input)) this.project.inputs[this.step].push(input);
    }
  }

  folders(...paths: string[]): void {
    for (const path of paths) this.inputs({ kind: 'folder', path });
  }

  settings(instructions: Instructions, read: (settings: Settings) => void): void {
    this.take(this.dryRun.of(instructions, read));
  }

  classpath(set: PathName): void {
    let entries: PathEntry[] = [];
    const findings = this.dryRun.of(this.project.settings.instructions, (it) => (entries = pathEntries(it, set)));
    this.take(findings, entries, set !== 'processors');
    if (set === 'main') this.wire();
  }

  bundles(instructions: Instructions, read: (settings: Settings) => RunEntries | undefined): void {
    const { project, step, shared } = this;
    let run: RunEntries | undefined;
    this.settings(instructions, (settings) => (run = read(settings)));
    if (run === undefined) return;
    const named = new Set(run.entries.map(({ name }) => name));
    // What a Maven-style project compiles against can be run too.
    const maySupply = ({ bundles, conventions }: Project): boolean =>
      run!.isOpen || conventions.bringsDependencies || bundles.some(({ symbolicName }) => named.has(symbolicName));
    for (const other of shared.index.projects.filter(maySupply)) this.need(other, { file: instructions.file });
    for (const entry of [...run.entries, clause('*')])
      leniently(() => {
        const wanted = wantedBy(entry, instructions.base);
        if (wanted.kind === 'file') this.inputs(pathInput(wanted.path));
        else if (wanted.kind === 'maven' || wanted.kind === 'pattern')
          project.requests[step].push({ entry, wanted, isOnClasspath: wanted.kind === 'maven' });
      });
    this.inputs(...shared.repositories.of(project));
  }

  entries(entries: readonly PathEntry[]): void {
    this.take({ inputs: [], lookups: [] }, entries);
  }

  repositories(): void {
    this.inputs(...this.shared.repositories.of(this.project));
  }

  projects(key: string): void {
    const { project } = this;
    const { index } = this.shared;
    let clauses: PathEntry[] = [];
    this.settings(project.settings.instructions, (settings) => (clauses = settings.merged(key)));
    if (clauses.length === 0) return;
    const patterns = selectors(clauses);
    const others = index.visibleTo(project);
    const unused = new Set(patterns.filter(({ literal, negated }) => literal !== undefined && !negated));
    for (const other of others) {
      const pattern = firstMatch(patterns, other.name);
      if (pattern === undefined) continue;
      for (const it of unused) if (it.matches(other.name)) unused.delete(it);
      if (!pattern.negated && other !== project) this.need(other, pattern.place);
    }
    for (const { name, place } of unused) {
      const meant = nearest(
        name,
        others.map((it) => it.name),
      );
      this.report(
        error('project-missing', `${key} names ${name}, but there is no such project`, {
          ...place,
          help: meant ? `did you mean ${meant}?` : "name a project's folder",
          phrase: `Missing dependson ${name}`,
        }),
      );
    }
  }

  report(diagnostic: Diagnostic): void {
    // Two steps may read the same key.
    if (this.project.diagnostics.some(({ message }) => message === diagnostic.message)) return;
    this.project.diagnostics.push(diagnostic);
  }

  private take({ inputs, lookups }: Findings, entries: readonly PathEntry[] = [], isClasspath = false): void {
    const { project } = this;
    const { index, repositories, reached } = this.shared;
    let asksRepository = false;
    project.hasLookups ||= lookups.length > 0;
    for (const input of inputs) this.inputs(input);
    for (const entry of [...entries, ...lookups.filter(({ name }) => name === 'repo').flatMap(repoEntries)]) {
      // A `${system}` has no value yet, and a bad entry is reported with the class path, by the step that needs it.
      let wanted: Wanted | undefined;
      leniently(() => (wanted = wantedBy(entry, project.folder)));
      if (wanted === undefined) continue;
      const offer = index.offerFor(entry, wanted, project);
      if (offer) this.need(offer.project, entry.place);
      if (offer || wanted.kind !== 'file')
        project.requests[this.step].push({
          entry,
          wanted,
          offer,
          isOnClasspath: isClasspath && entries.includes(entry),
        });
      if (offer) this.inputs(...remembered(reached, `\0${offer.paths}`, () => reachedFromOffer(offer).map(pathInput)));
      if (offer && offer.version === undefined) continue;
      if (wanted.kind !== 'file') asksRepository = true;
      else {
        const { path } = wanted;
        this.inputs(...remembered(reached, path, () => [path, ...reachedFromFile(path)].map(pathInput)));
      }
    }
    for (const { name, place } of lookups)
      if (name === 'findproviders' || name === 'projectswhere')
        this.inputs({ kind: 'untracked', what: `\${${name}}`, place });
    if (asksRepository) this.inputs(...repositories.of(project));
  }

  private wire(): void {
    const { project } = this;
    if (project.wiring === undefined) return;
    const wiring = this.shared.wiring();
    for (const { project: provider } of wiring.of(project).made) this.need(provider, { file: project.file });
    if (project.assembly?.makes === 'repository') this.inputs(...heldInputs(project, wiring));
    // Any bundle that a repository lists may be the provider.
    project.requests[this.step].push({ entry: clause('*'), wanted: { kind: 'pattern' }, isOnClasspath: false });
    this.inputs(...this.shared.repositories.of(project));
  }

  /** Only the earliest step that needs a project lists it. */
  private need(other: Project, place: Place | undefined): void {
    const { project, step } = this;
    // A step that comes after the project's own bundles needs no edge for them.
    if (other === project && step !== 'bundle' && stepsUpTo(step).includes('bundle')) return;
    if (!dependenciesUpTo(project, step).some((it) => it.project === other))
      project.dependencies.push({ project: other, step, place });
  }

  private comesAfterMakerOf(path: string): boolean {
    return STEPS[this.step].covers.some((step) => this.project.outputs[step].some((it) => it.path === path));
  }

  /** A file that a project builds is no input: it is a reason to wait for that project. */
  private isMadeHere(input: Input): boolean {
    if (!('path' in input)) return false;
    const { project } = this;
    if (stagedOutputs(project).some(({ path }) => isInside(path, input.path))) return true;
    if (isGenerated(project, input.path)) return true;
    const maker = this.shared.index.at(input.path)?.project;
    if (maker === undefined || maker.folder === input.path || maker.overrides.classes)
      return this.step !== 'compile' && project.outputs.compile.some(({ path }) => isInside(path, input.path));
    // A step that read its own output would depend on what it is about to replace. That is reported later.
    if (maker === project && !this.comesAfterMakerOf(input.path)) return false;
    if (maker === project) return true;
    this.need(maker, { file: project.file });
    const { path } = input;
    const offer = this.shared.index.at(path);
    project.requests[this.step].push({
      entry: clause(path),
      wanted: { kind: 'file', path },
      offer,
      isOnClasspath: false,
    });
    return true;
  }
}
