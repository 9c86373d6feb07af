import { join, posix } from 'node:path';
import type {
  CreateDependencies,
  CreateNodes,
  CreateNodesResultArray,
  DependencyType,
  ProjectConfiguration,
} from '@nx/devkit';
import { Copying, openWorkspace, STEP_NAMES } from '@nx-bnd/build';
import { displayPath, renderText } from '@nx-bnd/diagnostics';
import { MARKERS } from '@nx-bnd/kinds';
import type { Project, ProjectRequest } from '@nx-bnd/project';
import { projectOverrides, type StepTargets } from './configured';
import { noteGraph } from './fingerprint';
import { memoized } from './graph-memo';
import { workspacePath } from './inputs';
import { nxVersion } from './older-nx';
import { optionProblems, PLUGIN, targetNames, workspaceOptions, type PluginOptions, type TargetNames } from './options';
import { configuredSteps } from './project-json';
import { uniqueNames } from './project-names';
import { baselineTargets } from './targets/baseline';
import { bndrunTargets } from './targets/bndrun';
import { buildTargets } from './targets/build';
import { cleanTargets } from './targets/clean';
import { BUNDLE_TAG, type ProjectContext } from './targets/context';
import { bndrunExportTargets, instructionExportTargets } from './targets/export';
import { publishTargets } from './targets/publish';
import { bndrunTestTargets } from './targets/test-bndrun';
import { rangesTargets } from './targets/ranges';
import { describeToolchain } from './toolchain';

/** What a project's `metadata.bnd` holds. Paths start at the root. */
export interface BndMetadata {
  readonly file: string;
  /** The folders of the projects that it needs. */
  readonly dependencies: readonly string[];
}

type Node = Omit<ProjectConfiguration, 'root'>;

const TECHNOLOGIES = ['java', 'osgi'];

export const createNodes: CreateNodes<PluginOptions> = [
  `**/{${MARKERS.map((path) => posix.basename(path)).join(',')},build.bnd,*.bndrun,project.json,package.json}`,
  (files, options, { workspaceRoot: root }) =>
    memoized(root, files, [options, describeToolchain(), nxVersion()], () => inferProjects(root, files, options ?? {})),
];

/** Edges are implicit ones: Nx keeps a static edge until its file changes, but a macro elsewhere can remove it. */
export const createDependencies: CreateDependencies<PluginOptions> = (_options, { projects }) => {
  noteGraph(Object.values(projects));
  const namesByRoot = new Map(Object.entries(projects).map(([name, { root }]) => [root, name]));
  const type = 'implicit' as DependencyType.implicit;
  return Object.entries(projects).flatMap(([source, { metadata }]) => {
    const folders = (metadata?.bnd as BndMetadata | undefined)?.dependencies ?? [];
    return folders.flatMap((folder) => namesByRoot.get(folder) ?? []).map((target) => ({ source, target, type }));
  });
};

async function inferProjects(
  root: string,
  files: readonly string[],
  options: PluginOptions,
): Promise<{ value: CreateNodesResultArray; projects: readonly Project[] }> {
  const problems = optionProblems(options, join(root, 'nx.json'));
  if (problems.length > 0) throw usersFault(problems.map((it) => renderText(it, root)).join('\n'));
  const defaultNames = targetNames(options);
  const configured = new Map<string, StepTargets>();
  for (const file of files.filter((it) => posix.basename(it) === 'project.json'))
    configured.set(posix.dirname(file), await configuredSteps(root, file, defaultNames));

  const pathOf = (path: string): string => workspacePath(root, path) ?? displayPath(path, root);
  const workspace = await openWorkspace(root, workspaceOptions(options), projectRequests(files, configured), {
    findUnpinned: true,
  });
  const { projects } = workspace;
  const folders = new Set(projects.map(({ folder }) => pathOf(folder)));

  const bndruns = groupByProject(
    files.filter((file) => file.endsWith('.bndrun')),
    new Set([...folders, ...configured.keys()]),
  );
  const wanted = new Map([...bndruns.keys()].map((folder) => [folder, posix.basename(folder).replace(/^\.$/, 'root')]));
  for (const project of projects) wanted.set(pathOf(project.folder), project.name);
  const projectNames = await uniqueNames(root, files, wanted);
  const namesIn = (folder: string): TargetNames => renamed(defaultNames, configured.get(folder));
  const locate = ({ folder }: Project): ReturnType<ProjectContext['locate']> => ({
    name: projectNames.get(pathOf(folder))!,
    bundleTarget: namesIn(pathOf(folder)).bundle,
  });

  const toolchain = describeToolchain();
  const copying = new Copying();
  const results: CreateNodesResultArray = [];
  const add = (file: string, projectRoot: string, node: Node): void =>
    void results.push([file, { projects: { [projectRoot]: { name: projectNames.get(projectRoot), ...node } } }]);
  for (const project of projects) {
    const projectRoot = pathOf(project.folder);
    const steps = configured.get(projectRoot) ?? {};
    const names = namesIn(projectRoot);
    const context = { root, projectRoot, options, names, project, configured: steps, toolchain, copying, locate };
    add(pathOf(project.file), projectRoot, projectNode(context, pathOf));
  }
  for (const [projectRoot, ownFiles] of bndruns) {
    const context = { root, projectRoot, options, names: defaultNames };
    const project = projects.find(({ folder }) => pathOf(folder) === projectRoot);
    const targets = {
      ...bndrunTargets(context, ownFiles),
      ...bndrunExportTargets(context, ownFiles, project),
      ...(!project && (await bndrunTestTargets(context, ownFiles, workspace))),
    };
    add(
      ownFiles[0],
      projectRoot,
      folders.has(projectRoot)
        ? { targets }
        : { projectType: 'application', targets: { ...targets, ...cleanTargets({ names: defaultNames }) } },
    );
  }
  return { value: results, projects };
}

/** Nx prints the stack of what a plugin throws. */
function usersFault(message: string): Error {
  return Object.assign(new Error(message), { stack: message });
}

/** The folders that may be projects, and those that a `project.json` makes one. */
function projectRequests(files: readonly string[], configured: ReadonlyMap<string, StepTargets>): ProjectRequest[] {
  const marked = (file: string): string[] =>
    MARKERS.filter((it) => `/${file}`.endsWith(`/${it}`)).map((it) => file.slice(0, -it.length - 1) || '.');
  const folders = new Set(files.flatMap(marked));
  const requests = new Map<string, ProjectRequest>([...folders].map((folder) => [folder, folder]));
  for (const [folder, steps] of configured) {
    const overrides = projectOverrides(steps);
    const namesExecutor = STEP_NAMES.some((step) => steps[step]?.executor !== undefined);
    if (namesExecutor || (folders.has(folder) && Object.keys(overrides).length > 0))
      requests.set(folder, { folder, overrides });
  }
  return [...requests.values()];
}

function projectNode(context: ProjectContext, pathOf: (path: string) => string): Node {
  const { root, project } = context;
  const problem = project.diagnostics.find(({ severity }) => severity === 'error');
  const bnd: BndMetadata = {
    file: pathOf(project.file),
    dependencies: [...new Set(project.dependencies.map((dependency) => pathOf(dependency.project.folder)))],
  };
  return {
    projectType: 'library',
    tags: project.bundles.length > 0 ? [BUNDLE_TAG] : [],
    targets: {
      ...buildTargets(context),
      ...baselineTargets(context),
      ...rangesTargets(context),
      ...publishTargets(context),
      ...instructionExportTargets(context, project),
      ...cleanTargets(context),
    },
    release: { version: { versionActions: `${PLUGIN}/release` } },
    // Throwing would stop every Nx command in the workspace. This way, only the project's own tasks fail.
    metadata: { technologies: TECHNOLOGIES, bnd, ...(problem && { description: renderText(problem, root) }) },
  };
}

function renamed(names: TargetNames, steps: StepTargets | undefined): TargetNames {
  if (steps === undefined) return names;
  return { ...names, ...Object.fromEntries(Object.entries(steps).map(([step, { name }]) => [step, name])) };
}

/** Gives each file to the innermost project below the root that holds it, or else makes its folder a project. */
function groupByProject(files: readonly string[], projects: ReadonlySet<string>): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const file of files) {
    let folder = posix.dirname(file);
    while (folder !== '.' && !projects.has(folder)) folder = posix.dirname(folder);
    if (folder === '.') folder = posix.dirname(file);
    groups.set(folder, [...(groups.get(folder) ?? []), file]);
  }
  return groups;
}
