import { readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { collect, diagnose, error, type Diagnostic } from '@nx-bnd/diagnostics';
import { groupBy, isFile, isFolder, isInside, readText, remembered } from '@nx-bnd/files';
import { instructionsOf, type Input, type Instructions } from '@nx-bnd/instructions';
import { formatClauses } from '@nx-bnd/osgi';
import { connectionOf, type PomElement, type WorkspaceOptions } from '@nx-bnd/project';
import {
  LOCK_FILE_NAME,
  openRepositories,
  readMavenConfig,
  systemProperties,
  type LockMode,
  type SystemProperties,
} from '@nx-bnd/repository';
import { commandLineOf, type CommandLine } from './model/command-line';
import { admits, ModelBuilder, statedIn, type EffectivePom } from './model/effective';
import { itemsAt, placeOf, textAt } from './model/element';
import { fetcherOf, repositoryClauses } from './model/pom-source';
import { everyModule } from './model/profiles';
import { BND, FELIX, pluginNamed } from './plan/executions';

export interface ReactorRequest {
  readonly root: string;
  readonly options: WorkspaceOptions;
  readonly lockMode: LockMode;
  /** Those that hold a `pom.xml`. */
  readonly folders: readonly string[];
  /** Those that are asked for by name, and so count even if no aggregator lists them. */
  readonly named: readonly string[];
}

/** A POM that `mvn package` would read. */
export interface Member {
  readonly folder: string;
  readonly file: string;
  /** The POM at the top of its aggregators. */
  readonly top: string;
  readonly name: string;
  /** Undefined where the POM is too broken to tell. */
  readonly version?: string;
  /** Undefined where there are errors. */
  readonly model?: EffectivePom;
  readonly commandLine?: CommandLine;
  readonly diagnostics: Diagnostic[];
  readonly inputs: Input[];
  /** The `extension:classifier` of each file that a sibling depends on. */
  readonly wanted: Set<string>;
}

const POM = 'pom.xml';
const TYCHO_PACKAGING = /^(eclipse-|p2-)/;

function pomAt(path: string): string {
  return isFolder(path) ? join(path, POM) : path;
}

function moduleFile(aggregator: string, { text }: PomElement): string {
  return pomAt(resolve(dirname(aggregator), text.replaceAll('\\', '/')));
}

/** `group:artifact` of a file that is not even XML, so that its dependents wait for it. */
function guessName(file: string): string {
  const { text } = readText(file);
  const own = text.replace(/<parent>[^]*?<\/parent>/, '').replace(/<(dependenc|build|profiles)[^]*/, '');
  const part = (name: string, where: string): string | undefined =>
    new RegExp(`<${name}>\\s*([^<\\s]+)`).exec(where)?.[1];
  return `${part('groupId', own) ?? part('groupId', text)}:${part('artifactId', own)}`;
}

/** The Maven modules of a workspace. */
export class Reactor {
  readonly members = new Map<string, Member>();
  /** The folders whose `bnd.bnd` belongs to a POM that is no project, such as a parent. */
  readonly hidden = new Set<string>();
  /** Every POM by `group:artifact:version`, for Maven. */
  readonly poms = new Map<string, string>();
  private byName = new Map<string, Member[]>();
  private files = new Map<string, string[]>();
  private readonly builder: ModelBuilder;
  private readonly commandLines = new Map<string, [CommandLine, SystemProperties]>();
  private readonly levels = new Map<string, Instructions>();

  private constructor(readonly request: ReactorRequest) {
    const { root, options, lockMode } = request;
    const ignore = (): void => undefined;
    const fetch = fetcherOf((plugins) =>
      openRepositories(
        {
          base: root,
          plugins,
          repositories: options.repositories,
          ...connectionOf(root, options, undefined, ignore),
          lock: { file: join(root, LOCK_FILE_NAME), mode: lockMode },
        },
        ignore,
      ),
    );
    this.builder = new ModelBuilder({ fetch, local: (name) => this.files.get(name) ?? [] });
  }

  /** It fetches the parents and BOMs that this machine lacks, and never throws for one broken POM. */
  static async read(request: ReactorRequest): Promise<Reactor> {
    const reactor = new Reactor(request);
    for (const top of reactor.findTops()) await reactor.add(top, top);
    reactor.byName = groupBy(reactor.members.values(), ({ name }) => name);
    for (const member of reactor.members.values()) reactor.noteWanted(member);
    for (const folder of request.folders.filter((it) => isFile(join(it, 'bnd.bnd')) && !reactor.isProject(it))) {
      const member = reactor.members.get(folder) ?? (await reactor.describe(join(folder, POM), ''));
      if (reactor.ownsBndFile(member)) reactor.hidden.add(folder);
    }
    return reactor;
  }

  /** A folder that builds from its `bnd.bnd` stays as it is, unless its POM uses one of the two plugins. */
  isProject(folder: string): boolean {
    const member = this.members.get(folder);
    if (member === undefined || (isFile(join(folder, 'bnd.bnd')) && !this.ownsBndFile(member))) return false;
    const packaging = textAt(member.model?.pom ?? this.written(member.file), 'packaging') ?? 'jar';
    if (packaging !== 'pom') return !TYCHO_PACKAGING.test(packaging);
    const hasRuns = readdirSync(folder).some((name) => name.endsWith('.bndrun'));
    return hasRuns || member.wanted.size > 0 || member.diagnostics.some(({ code }) => code === 'pom-module-missing');
  }

  /** The module that makes this artifact. */
  sibling(group: string, artifact: string, version: string): Member | undefined {
    return this.byName.get(`${group}:${artifact}`)?.find((it) => !it.version || admits(version, it.version));
  }

  /** The level of instructions that declares a POM's repositories. Modules with the same ones share it. */
  repositoriesOf(pom: PomElement, parent: Instructions | undefined): Instructions | undefined {
    const plugins = formatClauses(repositoryClauses([pom]));
    const make = (): Instructions => instructionsOf({ '-plugin': plugins }, { base: this.request.root, parent });
    return plugins === '' ? parent : remembered(this.levels, plugins, make);
  }

  private ownsBndFile({ model, file, folder }: Member): boolean {
    if (model === undefined) {
      const standsAlone = /^\s*(-buildpath|Bundle-Version)\b/m.test(readText(join(folder, 'bnd.bnd')).text);
      return !standsAlone || [BND, FELIX].some((name) => readText(file).text.includes(name));
    }
    const inheritsIt = ({ model: other }: Member): boolean =>
      !!other && other.lineage.some((level) => level.file === file) && !!pluginNamed(other.pom, BND);
    return [BND, FELIX].some((name) => pluginNamed(model.pom, name)) || [...this.members.values()].some(inheritsIt);
  }

  private written(file: string): PomElement | undefined {
    try {
      return this.builder.read(file);
    } catch (thrown) {
      if (diagnose(thrown).code === 'internal-error') throw thrown;
      return undefined;
    }
  }

  /** The POMs that no other lists or holds, and then those that are named. */
  private findTops(): string[] {
    const { root, folders, named } = this.request;
    const above = (folder: string): string | undefined => {
      for (let it = folder; it !== root && isInside(root, it);)
        if (isFile(join((it = dirname(it)), POM))) return join(it, POM);
      return undefined;
    };
    const files = new Set(folders.map((folder) => join(folder, POM)));
    const [listed, held] = [new Set<string>(), new Set<string>()];
    for (const file of files) {
      const outer = above(dirname(file));
      if (outer !== undefined) files.add(outer);
      if (outer !== undefined && this.written(outer)) held.add(file);
      const pom = this.written(file);
      const modules = pom ? everyModule(pom).map((it) => moduleFile(file, it)) : [];
      for (const module of modules.filter(isFile)) [files, listed].forEach((it) => it.add(module));
    }
    const nameIn = (pom: PomElement): string => `${statedIn(pom, 'groupId')}:${statedIn(pom, 'artifactId')}`;
    const readable = [...files].filter((file) => this.written(file));
    this.files = groupBy(readable, (file) => nameIn(this.written(file)!));
    const free = [...files].filter((file) => !listed.has(file) && !held.has(file));
    // Aggregators that list each other leave none free, and the outermost then shows the cycle.
    const outermost = [...files].filter((file) => above(dirname(file)) === undefined && this.listsItself(file));
    return [...free.sort(), ...outermost, ...named.map((folder) => join(folder, POM))];
  }

  private listsItself(start: string): boolean {
    const reached = new Set([start]);
    for (const file of reached) {
      const modules = itemsAt(this.written(file), 'modules').map((it) => moduleFile(file, it));
      if (modules.includes(start)) return true;
      for (const module of modules.filter(isFile)) reached.add(module);
    }
    return false;
  }

  private async add(file: string, top: string, trail: readonly string[] = []): Promise<void> {
    if (this.members.has(dirname(file))) return;
    const member = await this.describe(file, top);
    this.members.set(member.folder, member);
    for (const module of itemsAt(member.model?.pom ?? this.written(file), 'modules')) {
      const path = moduleFile(file, module);
      const refuse = (why: string): void =>
        void member.diagnostics.push(
          error('pom-module-missing', `the module ${module.text} ${why}`, {
            ...placeOf(module),
            help: 'correct or remove this <module>',
          }),
        );
      if ([...trail, file].includes(path)) refuse('lists this POM again');
      else if (isFile(path)) await this.add(path, top, [...trail, file]);
      // Tycho builds a folder without a POM.
      else if (!isFolder(dirname(path)) || !path.endsWith(POM)) refuse('does not exist');
    }
  }

  private async describe(file: string, top: string): Promise<Member> {
    const folder = dirname(file);
    const inputs: Input[] = [];
    const track = (input: Input): void => void inputs.push(input);
    const { value, diagnostics } = await collect(async () => {
      const [commandLine, ofMachine] = this.commandLineAt(dirname(top || file));
      commandLine.inputs.forEach(track);
      const system: SystemProperties = (name) => {
        if (name.startsWith('env.')) track({ kind: 'env', name: name.slice('env.'.length) });
        return ofMachine(name);
      };
      return { commandLine, model: await this.builder.build(file, { commandLine, system, folder, track }) };
    });
    const pom = value?.model.pom ?? this.written(file);
    const name = pom ? `${statedIn(pom, 'groupId')}:${statedIn(pom, 'artifactId')}` : guessName(file);
    const version = textAt(value?.model.pom, 'version');
    // Maven asks for a parent by the version as it is written, such as ${revision}.
    if (version !== undefined)
      for (const it of [version, statedIn(this.written(file)!, 'version')]) this.poms.set(`${name}:${it}`, file);
    for (const { file: parent, fetchedAs } of value?.model.lineage.slice(1) ?? []) {
      const coordinate = (['groupId', 'artifactId', 'version'] as const).map((it) =>
        statedIn(this.written(parent)!, it),
      );
      if (fetchedAs === undefined) this.poms.set(coordinate.join(':'), parent);
    }
    return { folder, file, top, name, version, ...value, diagnostics: [...diagnostics], inputs, wanted: new Set() };
  }

  private commandLineAt(folder: string): [CommandLine, SystemProperties] {
    return remembered(this.commandLines, folder, () => {
      const system = systemProperties(process.env, homedir());
      const commandLine = commandLineOf(readMavenConfig(folder), this.request.options, system);
      return [{ ...commandLine, base: commandLine.base ?? folder }, system];
    });
  }

  private noteWanted({ model }: Member): void {
    for (const { coordinate } of model?.dependencies ?? [])
      this.sibling(coordinate.group, coordinate.artifact, coordinate.version)?.wanted.add(
        `${coordinate.extension}:${coordinate.classifier}`,
      );
  }
}
