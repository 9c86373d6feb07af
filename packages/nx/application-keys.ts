import { createHash, randomUUID } from 'node:crypto';
import { resolve } from 'node:path';
import type { ProjectConfiguration, TargetConfiguration } from '@nx/devkit';
import { BuildContext, openWorkspace, projectAt } from '@nx-bnd/build';
import { collect, displayPath } from '@nx-bnd/diagnostics';
import { remembered, resolveLinks } from '@nx-bnd/files';
import { mayRestore } from '@nx-bnd/outputs';
import { plannedExports, type WorkspaceOptions } from '@nx-bnd/project';
import { graphProjects } from './configured';
import { workspacePath } from './inputs';
import { targetNames, workspaceOptions, type PluginOptions } from './options';
import { applicationVariable, type ApplicationMetadata } from './targets/application';
import { EXPORT_EXECUTOR } from './targets/export';
import { describeToolchain } from './toolchain';

/** Flags that name a file or a repository which the graph does not know. */
const UNKNOWN_TO_GRAPH = /^--(repositories|connection-?settings|bndruns?|output|sbom|debug(-?port)?)(=|\.|$)/i;

/** The names of the targets that this command line may lead to. One that is missed only loses its cache. */
export function reachableTargets(projects: readonly ProjectConfiguration[], argv: readonly string[]): Set<string> {
  const names = new Set(argv.flatMap((it) => [it, ...it.split(/[=,]/), ...it.split(/[=,:]/)]));
  for (const name of names)
    for (const { targets } of projects)
      for (const needed of (targets && Object.hasOwn(targets, name) && targets[name].dependsOn) || [])
        names.add((typeof needed === 'string' ? needed : needed.target).replace(/^(\^|.*:)/, ''));
  return names;
}

/** On a cache hit Nx removes each output whole, which must lose no file of the user's. */
async function mayBeRestored(root: string, { metadata, outputs = [], options }: TargetConfiguration): Promise<boolean> {
  const declared = (metadata!.application as ApplicationMetadata).outputs.map(({ kind, path, record }) => ({
    kind,
    path: resolve(root, path),
    record: record && resolve(root, record),
  }));
  const named = outputs
    .flatMap((output): string[] => options?.[/^\{options\.(\w+)\}$/.exec(output)?.[1] ?? ''] ?? [])
    .map((path) => resolve(root, path))
    .filter((path) => !declared.some((it) => it.path === path));
  const { holdsOnlyExport } = await import('@nx-bnd/launcher');
  const isPlain = (path: string): boolean => {
    const below = workspacePath(root, path);
    return below !== undefined && resolveLinks(path) === resolve(resolveLinks(root), below);
  };
  return mayRestore(declared, root) && named.every((path) => isPlain(path) && holdsOnlyExport(path));
}

async function digestOf(build: BuildContext, folder: string, target: TargetConfiguration): Promise<string | undefined> {
  const { applicationDigest } = await import('@nx-bnd/launcher');
  const { root } = build.workspace;
  const bndrun: string | undefined = target.options?.bndrun;
  const files = bndrun ? [bndrun] : (target.metadata!.application as ApplicationMetadata).files;
  const project = target.executor === EXPORT_EXECUTOR && !bndrun && projectAt(build.workspace, resolve(root, folder));
  const planned = project ? plannedExports(project) : [];
  const digests = await Promise.all([
    ...files.map((file) => applicationDigest(build, resolve(root, file))),
    ...planned.map(({ file, overrides }) => applicationDigest(build, file, overrides)),
  ]);
  if (digests.includes(undefined)) return undefined;
  const written = planned.map((it) => [displayPath(it.output.path, root), it.isExecutable, it.headers]);
  return createHash('sha256')
    .update(JSON.stringify([describeToolchain(), digests, written]))
    .digest('hex');
}

/**
 * Variable → value, for the targets of `targets/application.ts`. What a `.bndrun` file reads is known only by reading
 * it and asking the repositories, so that is done just for the targets that may run.
 */
export async function applicationKeys(
  root: string,
  projects: readonly ProjectConfiguration[],
  options: PluginOptions,
  argv: readonly string[] = [],
): Promise<Map<string, string>> {
  const targets = projects.flatMap(({ root: folder, targets: all = {} }) =>
    Object.entries(all).flatMap(([name, target]) => (target.metadata?.application ? [{ folder, name, target }] : [])),
  );
  const keys = new Map<string, string>();
  if (targets.length === 0) return keys;
  const reachable = argv.some((it) => UNKNOWN_TO_GRAPH.test(it)) ? new Set() : reachableTargets(projects, argv);
  const offline = argv.some((it) => /^--offline(=true)?$/.test(it)) || undefined;
  const frozen = argv.some((it) => /^--frozen(=true)?$/.test(it)) || undefined;
  const builds = new Map<string, Promise<BuildContext>>();
  const buildWith = (chosen: WorkspaceOptions): Promise<BuildContext> =>
    remembered(builds, JSON.stringify(chosen), async () => {
      const inGraph = graphProjects(projects, targetNames(options));
      return new BuildContext(await openWorkspace(root, chosen, inGraph, { download: true }), () => undefined);
    });
  for (const { folder, name, target } of targets) {
    // A configuration may change any option, and which one is chosen is not known here.
    const isKnown = target.cache && reachable.has(name) && Object.keys(target.configurations ?? {}).length === 0;
    const { value } = await collect(async () => {
      if (!isKnown || !(await mayBeRestored(root, target))) return undefined;
      const chosen = workspaceOptions(workspaceOptions(options, target.options), { offline, frozen });
      return digestOf(await buildWith(chosen), folder, target);
    });
    keys.set(applicationVariable(folder, name), value ?? randomUUID());
  }
  return keys;
}
