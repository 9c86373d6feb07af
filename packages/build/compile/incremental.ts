import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileEntry, folderOf, openArchive } from '@nx-bnd/archive';
import { ACCESS, parseClass, type ClassFile } from '@nx-bnd/classfile';
import { groupBy, once, removeTree, resolveLinks } from '@nx-bnd/files';
import type { JavacReply } from '@nx-bnd/jvm';
import { changedNests, type ApiTable } from '../api/api-table';
import { describeNest, nestOf, simpleNameOf, type NestApi } from '../api/nest-api';
import type { Batch } from '../batch';
import type { CompiledSource, Stamp } from './classes-output';
import { libraryLeadingTo } from './library-packages';
import type { Plan } from './plan';
import type { CompileRequest, Source } from './sources';
import { isSearchable, leadingTo, WordSearch } from './users';

export interface Attempt {
  readonly compiled: readonly Source[];
  /** Missing if there was nothing to compile. */
  readonly reply?: JavacReply;
  /** The other sources, whose classes stay. */
  readonly kept: Readonly<Record<string, CompiledSource>>;
}

interface Situation {
  readonly request: CompileRequest;
  readonly plan: Plan;
  /** Of the Java files. */
  readonly digests: ReadonlyMap<Source, string>;
  /** Missing unless the classes are as it says. */
  readonly previous?: Stamp;
}

/** Why the whole set must be compiled. */
type Reason = string;

class WholeSetNeeded extends Error {}

function giveUp(reason: Reason): never {
  throw new WholeSetNeeded(reason);
}

async function orReason<T>(work: () => T | Promise<T>): Promise<T | Reason> {
  try {
    return await work();
  } catch (thrown) {
    if (thrown instanceof WholeSetNeeded) return thrown.message;
    throw thrown;
  }
}

/** Finds the sources that a change bears on, or the reason why compiling just those could give other classes. */
export function compileChanged(situation: Situation, batch: Batch): Promise<PartialCompilation | Reason> {
  return orReason(() => new PartialCompilation(situation, batch));
}

function earlierSources({ plan, previous }: Situation): Readonly<Record<string, CompiledSource>> {
  if (plan.runsProcessors) giveUp('an annotation processor or a plugin of javac may read any source');
  if (plan.isModule) giveUp('it has a module-info.java');
  if (previous?.sources === undefined) giveUp('no earlier classes are known');
  if (previous.setup !== plan.setup) giveUp('the JDK, an option or a library has changed');
  const unruly = Object.entries(previous.sources).find(([, { dependsOnOrder }]) => dependsOnOrder);
  if (unruly) giveUp(orderReason(unruly[0]));
  return previous.sources;
}

function orderReason(source: string): Reason {
  return `a type that is inferred in ${basename(source)} depends on the order in which javac meets the classes`;
}

/** Compiles the edited sources, then also those that their new API bears on, until no further API changes. */
class PartialCompilation {
  private readonly earlier: Readonly<Record<string, CompiledSource>>;
  private readonly chosen = new Set<Source>();
  private readonly removed: readonly CompiledSource[];
  private readonly search = new WordSearch();
  private readonly followed = new Set<string>();
  private readonly folder: string;
  private readonly ownTable = once((): ApiTable => {
    const { project, set } = this.situation.request;
    return this.batch.apis.describe(project, set, openArchive(set.classes).entries);
  });
  /** Nest → its source. */
  private readonly owners = once(
    () => new Map(this.sources.flatMap((it) => (this.before(it)?.classes ?? []).map((path) => [nestOf(path), it]))),
  );

  constructor(
    private readonly situation: Situation,
    private readonly batch: Batch,
  ) {
    const { request, digests } = situation;
    this.earlier = earlierSources(situation);
    this.folder = resolveLinks(request.set.classes);
    const present = new Set(this.sources.map(({ name }) => name));
    const gone = Object.keys(this.earlier).filter((name) => !present.has(name));
    this.removed = gone.map((name) => this.earlier[name]);
    for (const [source, digest] of digests) if (this.before(source)?.digest !== digest) this.chosen.add(source);
    if ([...gone, ...[...this.chosen].map(({ name }) => name)].some((name) => name.endsWith('package-info.java')))
      giveUp('a package-info.java has changed');
    this.chooseConstantUsers();
    this.followClasspath();
    const goneNests = this.removed.flatMap(({ classes }) => classes.map(nestOf));
    this.follow(goneNests, emptiedPackages(goneNests, this.unchosenNests()));
  }

  get isUnaffected(): boolean {
    return this.chosen.size === 0 && this.removed.length === 0;
  }

  /** `staging` is left empty where a reason comes back. */
  async compileInto(staging: string): Promise<Attempt | Reason> {
    const outcome = await orReason(() => this.compileUntilSettled(staging));
    if (typeof outcome === 'string') empty(staging);
    return outcome;
  }

  private get sources(): Source[] {
    return [...this.situation.digests.keys()];
  }

  private get unchosen(): Source[] {
    return this.sources.filter((source) => !this.chosen.has(source));
  }

  private *unchosenNests(): Generator<string> {
    for (const [nest, source] of this.owners()) if (!this.chosen.has(source)) yield nest;
  }

  private before({ name }: Source): CompiledSource | undefined {
    return Object.hasOwn(this.earlier, name) ? this.earlier[name] : undefined;
  }

  private async compileUntilSettled(staging: string): Promise<Attempt> {
    const { jdk, options, locations } = this.situation.plan;
    for (;;) {
      const compiled = this.sources.filter((source) => this.chosen.has(source));
      const kept = Object.fromEntries(this.unchosen.map((source) => [source.name, this.before(source)!]));
      if (compiled.length === 0) return { compiled, kept };
      const replaced = compiled.flatMap((source) => this.before(source)?.classes ?? []);
      const visible = new Set(Object.values(kept).flatMap(({ classes }) => classes));
      const others = [...openArchive(this.folder).entries.keys()].filter((path) => !visible.has(path));
      const reply = await this.batch.compiler.compile(jdk, {
        options,
        sources: compiled.map(({ file }) => file),
        hidden: others.map((path) => join(this.folder, path)),
        locations: {
          ...locations,
          CLASS_PATH: [this.folder, ...locations.CLASS_PATH],
          CLASS_OUTPUT: [staging],
          SOURCE_OUTPUT: [staging],
        },
      });
      if (reply.ok) this.followResult(reply, compiled, replaced, staging);
      // The error may lie in an old class that the edit has outdated, such as one that copied a constant.
      else if (reply.isParsed)
        this.follow([...replaced.map(nestOf), ...compiled.map(({ path }) => `./${basename(path, '.java')}`)]);
      if (this.chosen.size === compiled.length) return { compiled, reply, kept };
      empty(staging);
    }
  }

  private followResult(
    reply: JavacReply,
    compiled: readonly Source[],
    replaced: readonly string[],
    staging: string,
  ): void {
    if (reply.dependOnOrder.length > 0 && this.unchosen.length > 0)
      giveUp(orderReason(compiled[reply.dependOnOrder[0]].name));
    const made = reply.classes.map(([, name]) => `${name.replaceAll('.', '/')}.class`).sort();
    // javac reports a class that is declared twice only if it gets both sources.
    for (const path of made) this.choose(this.owners().get(nestOf(path)));
    const [before, after] = [nestsIn(this.folder, replaced), nestsIn(staging, made)];
    const gone = [...before.keys()].filter((nest) => !after.has(nest));
    this.follow(changedNests(before, after), emptiedPackages(gone, [...after.keys(), ...this.unchosenNests()]));
    for (const path of made) this.chooseLenders(parseClass(fileEntry(join(staging, path))));
  }

  private choose(...sources: (Source | undefined)[]): void {
    for (const source of sources) if (source) this.chosen.add(source);
  }

  private tablesOfClasspath(): ApiTable[] {
    return this.situation.request.classpath.filter(({ project }) => project).map((entry) => this.batch.apiOf(entry));
  }

  private followClasspath(): void {
    const { request, plan, previous } = this.situation;
    const [changed, emptied]: string[][] = [[], []];
    request.classpath
      .filter(({ project }) => project)
      .forEach((entry, position) => {
        if (previous!.apis[position] === plan.apis[position]) return;
        const [before, after] = [
          this.batch.apis.kept(entry.project!, previous!.apis[position]),
          this.batch.apiOf(entry),
        ];
        if (before === undefined) giveUp(`the earlier API of ${entry.project!.name} is not known`);
        if (before.rest !== after.rest) giveUp(`more than the classes of ${entry.project!.name} have changed`);
        const nests = changedNests(before.nests, after.nests);
        changed.push(...nests);
        emptied.push(
          ...emptiedPackages(
            nests.filter((nest) => !after.nests.has(nest)),
            after.nests.keys(),
          ),
        );
      });
    // Most dependents use none of it, and then their own classes need not be read.
    const leading = leadingTo(changed, this.tablesOfClasspath());
    this.requireVisible(leading);
    if (this.search.among(this.sources, wordsFor(leading, emptied)).length > 0) this.follow(changed, emptied);
  }

  /** Chooses the sources that these nests bear on. */
  private follow(changed: readonly string[], emptied: readonly string[] = []): void {
    if (changed.every((nest) => this.followed.has(nest)) && emptied.length === 0) return;
    const leading = leadingTo(changed, [this.ownTable(), ...this.tablesOfClasspath()]);
    this.requireVisible(leading);
    for (const nest of leading) this.followed.add(nest);
    this.choose(...this.search.among(this.unchosen, wordsFor(leading, emptied)));
  }

  private requireVisible(nests: ReadonlySet<string>): void {
    const odd = [...nests].find((nest) => !isSearchable(nest) || nest.endsWith('/package-info'));
    if (odd !== undefined) giveUp(`the users of ${odd} cannot be found by its name`);
    const library = libraryLeadingTo(nests, this.situation.request.classpath, this.batch);
    if (library !== undefined) giveUp(`${basename(library)} refers to a package that has changed`);
  }

  /** Constants may be defined in a circle, which javac sees only if it gets all of its sources. */
  private chooseConstantUsers(): void {
    const edited = nestsIn(
      this.folder,
      [...this.chosen].flatMap((source) => this.before(source)?.classes ?? []),
    );
    let nests = [...edited].filter(([, { hasConstants }]) => hasConstants).map(([nest]) => nest);
    if (nests.length === 0) return;
    const holders = new Map([...this.owners()].filter(([nest]) => this.ownTable().nests.get(nest)?.hasConstants));
    while (nests.length > 0) {
      const candidates = [...new Set(holders.values())].filter((source) => !this.chosen.has(source));
      const users = this.search.among(candidates, nests.filter(isSearchable).map(simpleNameOf));
      this.choose(...users);
      nests = [...holders].filter(([, source]) => users.includes(source)).map(([nest]) => nest);
    }
  }

  /**
   * An anonymous class's constructor, and a bridge to an inherited method, take the names of their parameters from a
   * super class. A class file does not lend them as its source does.
   */
  private chooseLenders(type: ClassFile): void {
    const { nesting, methods } = type;
    const isAnonymous = nesting !== undefined && nesting.simpleName === undefined;
    const isBridge = ({ access }: (typeof methods)[number]): boolean => (access & ACCESS.bridge) !== 0;
    const bridgesUp = methods.some(
      (it) => isBridge(it) && !methods.some((own) => !isBridge(own) && own.name === it.name),
    );
    if (!isAnonymous && !bridgesUp) return;
    for (let name = type.superName; name !== undefined;) {
      const source = this.owners().get(nestOf(`${name}.class`));
      if (source === undefined || !this.before(source)!.classes.includes(`${name}.class`)) return;
      const parent = parseClass(fileEntry(join(this.folder, `${name}.class`)));
      if (bridgesUp || parent.methods.some((it) => it.name === '<init>' && it.descriptor !== '()V'))
        this.choose(source);
      name = bridgesUp ? parent.superName : undefined;
    }
  }
}

function wordsFor(nests: Iterable<string>, packages: readonly string[]): string[] {
  return [...[...nests].map(simpleNameOf), ...packages];
}

/** An import of a whole package fails once its last class is gone. This gives the last word of each such package. */
function emptiedPackages(gone: readonly string[], remaining: Iterable<string>): string[] {
  const inhabited = new Set(gone.length === 0 ? [] : [...remaining].map(folderOf));
  return gone.map(folderOf).flatMap((name) => (inhabited.has(name) ? [] : (/\w*$/.exec(name) ?? [])));
}

function nestsIn(folder: string, paths: readonly string[]): Map<string, NestApi> {
  const nests = groupBy(paths.toSorted(), nestOf);
  return new Map(
    [...nests].map(([nest, own]) => [nest, describeNest(own.map((path) => fileEntry(join(folder, path))))]),
  );
}

function empty(folder: string): void {
  for (const name of readdirSync(folder)) removeTree(join(folder, name));
}
