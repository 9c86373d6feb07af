import type { NxJsonConfiguration } from '@nx/devkit';
import type { WorkspaceOptions } from '@nx-bnd/workspace';

export const PLUGIN = 'nx-bnd';

/** The `options` of the plugin's entry in `nx.json`. */
export interface PluginOptions extends WorkspaceOptions {
  readonly compileTargetName?: string;
  readonly bundleTargetName?: string;
  readonly testTargetName?: string;
  readonly baselineTargetName?: string;
  readonly resolveTargetName?: string;
  readonly runTargetName?: string;
  readonly publishTargetName?: string;
}

const TARGETS = ['compile', 'bundle', 'test', 'baseline', 'resolve', 'run', 'publish'] as const;

export type TargetNames = Readonly<Record<(typeof TARGETS)[number], string>>;

export function targetNames(options: PluginOptions): TargetNames {
  return Object.fromEntries(TARGETS.map((target) => [target, options[`${target}TargetName`] ?? target])) as TargetNames;
}

/** Undefined if the plugin is not registered. */
export function registeredOptions(nxJson: NxJsonConfiguration): PluginOptions | undefined {
  const entries = (nxJson.plugins ?? []).map((entry) => (typeof entry === 'string' ? { plugin: entry } : entry));
  const entry: { options?: unknown } | undefined = entries.find(({ plugin }) => plugin === PLUGIN) as object | undefined;
  return entry && (entry.options ?? {});
}

/** The options of an executor win over the plugin's. */
export function workspaceOptions(plugin: WorkspaceOptions, executor: WorkspaceOptions = {}): WorkspaceOptions {
  return {
    repositories: executor.repositories ?? plugin.repositories,
    connectionSettings: executor.connectionSettings ?? plugin.connectionSettings,
    offline: executor.offline ?? plugin.offline,
    frozen: executor.frozen ?? plugin.frozen,
    mergePlugins: plugin.mergePlugins,
  };
}
