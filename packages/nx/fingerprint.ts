import { createHash, randomUUID } from 'node:crypto';
import { lstatSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { PreTasksExecution, ProjectConfiguration } from '@nx/devkit';
import { inputsUpTo, openWorkspace, otherJdksOf, RepositoryBasis, STEP_NAMES, STEPS, Copying } from '@nx-bnd/build';
import { displayPath } from '@nx-bnd/diagnostics';
import { isFile, isFolder, listFiles } from '@nx-bnd/files';
import { beginRun, type Input } from '@nx-bnd/instructions';
import { findJdk } from '@nx-bnd/jdk';
import { wantsFreshTimestamp, type Project, type Step } from '@nx-bnd/project';
import type { Basis } from '@nx-bnd/repository';
import { applicationKeys } from './application-keys';
import { graphProjects, type StepTarget } from './configured';
import { filesetOf, fingerprintVariable, isUnwatched, restoreVariable, RUN_START_VARIABLE } from './inputs';
import { noteBuildRepositories } from './install-built';
import { addInputDigests, hashesIgnoredFiles } from './older-nx';
import { targetNames, workspaceOptions, type PluginOptions } from './options';
import { rangeKeys } from './range-keys';
import { restoreGuard } from './restore-guard';
import { factsDigest, noteRenamedOutputs, packRunMemo, RUN_MEMO_VARIABLE } from './run-facts';
import { seesContent } from './targets/seen-outputs';
import { describeToolchain } from './toolchain';

let lastGraph: readonly ProjectConfiguration[] | undefined;

/** Where one process computes the graph and starts the run, this spares loading Nx's devkit to read the graph back. */
export function noteGraph(projects: readonly ProjectConfiguration[]): void {
  lastGraph = projects;
}

/**
 * Nx hashes nothing outside the workspace or behind a link to a folder, and its daemon keeps a graph whose inputs
 * may since have changed. So before each run the instructions are read afresh, and whatever the graph does not cover
 * goes into a variable that the project's tasks have as an input. So does whatever the repositories' answers rest on
 * besides the lock file. For most projects that is nothing.
 * A `runtime` input could do the same, but Nx would start its process once for each level of the task graph.
 */
export const preTasksExecution: PreTasksExecution<PluginOptions> = async (options, { workspaceRoot, argv }) => {
  process.env[RUN_START_VARIABLE] = String(Date.now());
  const projects =
    lastGraph ?? Object.values((await import('@nx/devkit')).readCachedProjectGraph().nodes).map((node) => node.data);
  for (const [variable, digest] of await fingerprints(workspaceRoot, projects, options ?? {}, argv))
    if (digest !== '' || variable in process.env) process.env[variable] = digest;
  Object.assign(process.env, Object.fromEntries(await applicationKeys(workspaceRoot, projects, options ?? {}, argv)));
  Object.assign(process.env, Object.fromEntries(await rangeKeys(workspaceRoot, projects, options ?? {}, argv)));
  const memo = packRunMemo();
  if (memo !== '' || RUN_MEMO_VARIABLE in process.env) process.env[RUN_MEMO_VARIABLE] = memo;
};

/** Variable → digest, which is empty where Nx sees all that the project reads. */
export async function fingerprints(
  root: string,
  configurations: readonly ProjectConfiguration[],
  options: PluginOptions,
  argv: readonly string[] = [],
): Promise<Map<string, string>> {
  beginRun();
  const inGraph = graphProjects(configurations, targetNames(options));
  const workspace = await openWorkspace(root, workspaceOptions(options), inGraph);
  const byFolder = new Map(workspace.projects.map((project) => [project.folder, project]));
  const disk = new Disk(root, new Set(configurations.map((it) => resolve(root, it.root))));
  const [toolchain, usualJdk] = [describeToolchain(), findJdk()];
  const basisOf = repositoryBasis(root, options, argv);

  const copying = new Copying();
  const factsOf = async (project: Project, step: Step, target: StepTarget | undefined): Promise<string[]> => {
    if (!target?.cache) return [];
    // The graph may be older than a package that the bundle now copies.
    if (STEPS[step].sees === 'surface' && !seesContent(target.inputs) && copying.mayCopy(project))
      return [randomUUID()];
    const basis = await basisOf(project, step, target);
    const inputs = basis.flatMap((it): Input[] =>
      it.kind === 'file' ? [it] : it.kind === 'choice' ? [] : [{ kind: 'untracked', what: it.what }],
    );
    return [
      ...(target.options?.toolchain === toolchain ? [] : [toolchain]),
      ...otherJdksOf(project, usualJdk).map(({ version }) => `JDK ${version}`),
      ...unseenFacts(target, inputsUpTo(project, step), disk),
      // Answers come in any order.
      ...[
        ...unseenFacts(target, inputs, disk),
        ...basis.flatMap((it) => (it.kind === 'choice' ? [it.what] : [])),
      ].sort(),
    ];
  };
  const digests = inGraph.map(async ({ folder, steps }) => {
    const project = byFolder.get(resolve(root, folder));
    const facts = project
      ? (await Promise.all(STEP_NAMES.map((step) => factsOf(project, step, steps[step])))).flat()
      : [];
    return [
      fingerprintVariable(folder),
      facts.length === 0 ? '' : sha256(JSON.stringify([...new Set(facts)])),
    ] as const;
  });
  const variables = new Map(await Promise.all(digests));
  const guard = restoreGuard(root, argv);
  // Each step has these in a variable of its own, so that a new commit costs no compilation.
  const freshTimestamp = argv.some((it) => /^--fresh-?timestamp(=true)?$/i.test(it)) || undefined;
  for (const { folder, steps } of inGraph) {
    const project = byFolder.get(resolve(root, folder));
    for (const step of STEP_NAMES) {
      if (!project || !steps[step]?.cache) continue;
      const given = workspaceOptions(workspaceOptions(options, steps[step].options), { freshTimestamp });
      const facts = (): string => factsDigest(inputsUpTo(project, step), wantsFreshTimestamp(given));
      variables.set(restoreVariable(folder, step), guard(project, step) || facts());
    }
  }
  if (!hashesIgnoredFiles()) addInputDigests(workspace, variables);
  noteRenamedOutputs(workspace);
  noteBuildRepositories(workspace, inGraph);
  return variables;
}

/** Asks with the options that the task will have. `--frozen` does not count, since it reaches only some of the tasks. */
function repositoryBasis(
  root: string,
  options: PluginOptions,
  argv: readonly string[],
): (project: Project, step: Step, target: StepTarget) => Promise<Basis[]> {
  const repositories = new RepositoryBasis(root);
  const flag = argv.find((it) => /^--(repositories|connection-?settings)\b/i.test(it));
  const offline = argv.some((it) => /^--offline(=true)?$/.test(it)) || undefined;
  return async (project, step, target) =>
    flag === undefined
      ? repositories.of(project, step, workspaceOptions(workspaceOptions(options, target.options), { offline }))
      : [{ kind: 'unknown', what: 'the repositories of the command line' }];
}

function unseenFacts(target: StepTarget, inputs: readonly Input[], disk: Disk): string[] {
  const declared = (target.inputs ?? []).filter((it) => typeof it === 'object');
  const filesets = new Set(declared.map((it) => 'fileset' in it && it.fileset));
  const variables = new Set(declared.map((it) => 'env' in it && it.env));
  return inputs.flatMap((input) => {
    if (input.kind === 'untracked') return [randomUUID()];
    if (input.kind === 'fact' || input.kind === 'clock') return [];
    if (input.kind === 'env') return variables.has(input.name) ? [] : [`${input.name}=${process.env[input.name]}`];
    const isDeclared = filesets.has(filesetOf(disk.root, input) ?? '');
    try {
      const unseen = isDeclared ? disk.hiddenParts(input.path, input.kind) : [input.path];
      return unseen.flatMap((path) => disk.digest(path).map((digest) => `${portableName(input, path)} ${digest}`));
    } catch {
      return [randomUUID()]; // The task then runs, and names the file that cannot be read.
    }
  });
}

/** The same in every checkout. */
function portableName(input: { readonly path: string }, part: string): string {
  return displayPath(part, dirname(input.path));
}

function sha256(content: string | Buffer): string {
  return createHash('sha256').update(content).digest('hex');
}

/** Looks at each path once, since projects share most of their inputs. */
class Disk {
  private readonly links = new Map<string, boolean>();
  private readonly parts = new Map<string, string[]>();
  private readonly digests = new Map<string, string[]>();

  constructor(
    readonly root: string,
    private readonly projectFolders: ReadonlySet<string>,
  ) {}

  /** What a glob for `path` leaves out, or the daemon does not watch: links, nested projects and `node_modules`. */
  hiddenParts(path: string, kind: 'file' | 'folder'): string[] {
    if (this.isBehindLink(path)) return [path];
    if (kind === 'file') return [];
    if (!this.parts.has(path)) this.parts.set(path, isFolder(path) ? this.hiddenBelow(path).sort() : []);
    return this.parts.get(path)!;
  }

  /** Empty for a path that does not exist. */
  digest(path: string): string[] {
    if (!this.digests.has(path)) {
      const ofFile = (file: string): string => sha256(readFileSync(file));
      const ofFolder = (): string => sha256(JSON.stringify(listFiles(path).map((it) => [it, ofFile(join(path, it))])));
      this.digests.set(path, isFile(path) ? [ofFile(path)] : isFolder(path) ? [ofFolder()] : []);
    }
    return this.digests.get(path)!;
  }

  private hiddenBelow(folder: string): string[] {
    return readdirSync(folder, { withFileTypes: true }).flatMap((child) => {
      if (child.isFile()) return [];
      const path = join(folder, child.name);
      if (child.isSymbolicLink() || isUnwatched(child.name) || this.projectFolders.has(path)) return [path];
      return child.isDirectory() ? this.hiddenBelow(path) : [];
    });
  }

  private isBehindLink(path: string): boolean {
    if (path.length <= this.root.length) return false;
    if (!this.links.has(path)) {
      const parent = dirname(path);
      const isLink = (): boolean => isFolder(parent) && !!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
      this.links.set(path, this.isBehindLink(parent) || isLink());
    }
    return this.links.get(path)!;
  }
}
