import type { Report } from '@nx-bnd/diagnostics';
import type { Input, Instructions, LoadOptions } from '@nx-bnd/instructions';
import type {
  Conventions,
  PluginParts,
  ProjectOutline,
  ProjectOverrides,
  ProjectRequest,
  Step,
  Workspace,
} from '@nx-bnd/project';
import type { CnfFinder } from './shared/find-cnf';

/** Where a project lies and what describes it. */
export interface Site {
  readonly kind: ProjectKind;
  readonly folder: string;
  readonly file: string;
  /** The `cnf` folder of its bnd workspace. */
  readonly cnf?: string;
}

/** A folder that may hold a project. */
export interface Candidate extends Pick<Site, 'folder' | 'cnf'> {
  /** The `.bnd` file that the user has named for it. */
  readonly givenFile?: string;
}

/** What a project's files say. Its folders, its compiler's options and its class path are told in bnd's keys. */
export interface Description extends Partial<
  Pick<ProjectOutline, 'name' | 'manifest' | 'wiring' | 'module' | 'bundles' | keyof PluginParts>
> {
  readonly instructions: Instructions;
  /** What the later steps read that no key names. */
  readonly reads?: Partial<Record<Step, readonly Input[]>>;
}

/** How the workspace is being opened. */
export interface Opening extends Pick<Workspace, 'root' | 'options' | 'lockMode'> {
  /** The folder that a command was asked about. */
  readonly start?: string;
}

/** One way in which teams describe a project. */
export interface ProjectKind {
  readonly name: string;
  /** The files, from a project's folder, of which it has at least one. */
  readonly markers: readonly string[];
  readonly conventions: Conventions;
  /** Whether it may hold other projects whose kinds nest, and lie in one. */
  readonly nests: boolean;
  /** For projects that are read together: the kind as it holds for these, and further folders that they lead to. */
  prepare?(
    requests: readonly ProjectRequest[],
    opening: Opening,
  ): Promise<{ kind: ProjectKind; folders: string[] } | undefined>;
  /** The file that describes the folder as a project of this kind. */
  fileIn(candidate: Candidate): string | undefined;
  /** Whether a search should pass it over, since no such project lies there. */
  isMisplaced?(site: Site, finder: CnfFinder): boolean;
  /** Whether the team's build names it, so that it counts even inside another project. */
  isModule?(site: Site, finder: CnfFinder): boolean;
  resourceFolders?(folder: string, set: 'main' | 'test'): string[];
  /** Tells `options.track` each other file that it reads. */
  read(site: Site, overrides: ProjectOverrides, options: LoadOptions, report: Report): Promise<Description>;
}
