import { createHash, randomUUID } from 'node:crypto';
import { resolve } from 'node:path';
import type { ProjectConfiguration, TargetConfiguration } from '@nx/devkit';
import type { RangesDigest } from '@nx-bnd/baseline';
import { BuildContext, openWorkspace } from '@nx-bnd/build';
import { collect } from '@nx-bnd/diagnostics';
import { remembered } from '@nx-bnd/files';
import type { Workspace, WorkspaceOptions } from '@nx-bnd/project';
import { reachableTargets } from './application-keys';
import { graphProjects } from './configured';
import { targetNames, workspaceOptions, type PluginOptions } from './options';
import { ALL_RANGES_VARIABLE, RANGES_EXECUTOR, rangesVariable } from './targets/ranges';
import { describeToolchain } from './toolchain';

/** `--fix` edits files, which no cache hit would do. The others name repositories that the graph does not know. */
const NEVER_CACHED = /^--(fix|repositories|connection-?settings)(=|\.|$)/i;

/** A configuration may change any option, and which one is chosen is not known here. */
function isPredictable({ options, configurations = {} }: TargetConfiguration): boolean {
  return !options?.fix && Object.keys(configurations).length === 0;
}

function cachedTargets({ targets = {} }: ProjectConfiguration): [string, TargetConfiguration][] {
  return Object.entries(targets).filter(([, { executor, cache }]) => executor === RANGES_EXECUTOR && cache);
}

/**
 * Variable → value, for the targets of `targets/ranges.ts`. A release that appears in a repository can change the
 * result, and no lock file pins all that exist. So the repositories are asked before each run that may lead to one.
 */
export async function rangeKeys(
  root: string,
  projects: readonly ProjectConfiguration[],
  options: PluginOptions,
  argv: readonly string[] = [],
): Promise<Map<string, string>> {
  const reachable = argv.some((it) => NEVER_CACHED.test(it)) ? new Set() : reachableTargets(projects, argv);
  if (!projects.some((project) => cachedTargets(project).some(([name]) => reachable.has(name))))
    return new Map([[ALL_RANGES_VARIABLE, randomUUID()]]);
  const offline = argv.some((it) => /^--offline(=true)?$/.test(it)) || undefined;
  const opened = new Map<string, Promise<{ workspace: Workspace; digest: RangesDigest }>>();
  const openWith = (chosen: WorkspaceOptions): NonNullable<ReturnType<typeof opened.get>> =>
    remembered(opened, JSON.stringify(chosen), async () => {
      const { RangesDigest } = await import('@nx-bnd/baseline');
      const workspace = await openWorkspace(root, chosen, graphProjects(projects, targetNames(options)), {
        download: true,
      });
      return { workspace, digest: new RangesDigest(new BuildContext(workspace, () => undefined)) };
    });
  const digestOf = async (folder: string, target: TargetConfiguration): Promise<string | undefined> => {
    const { workspace, digest } = await openWith(
      workspaceOptions(workspaceOptions(options, target.options), { offline }),
    );
    const project = workspace.projects.find((it) => it.folder === resolve(root, folder));
    return project && digest.of(project);
  };

  const keyOf = async (project: ProjectConfiguration): Promise<[string, string][]> => {
    const [folder, own] = [project.root, cachedTargets(project)];
    if (own.length === 0) return [];
    const isKnown = own.some(([name]) => reachable.has(name)) && own.every(([, target]) => isPredictable(target));
    const { value } = isKnown
      ? await collect(() => Promise.all(own.map(([, it]) => digestOf(folder, it))))
      : { value: undefined };
    const facts = value?.every(Boolean) ? JSON.stringify([describeToolchain(), value]) : undefined;
    return [[rangesVariable(folder), facts ? createHash('sha256').update(facts).digest('hex') : randomUUID()]];
  };
  return new Map([[ALL_RANGES_VARIABLE, ''], ...(await Promise.all(projects.map(keyOf))).flat()]);
}
