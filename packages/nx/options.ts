import type { NxJsonConfiguration } from '@nx/devkit';
import { STEP_NAMES } from '@nx-bnd/build';
import { error, nearest, type Diagnostic } from '@nx-bnd/diagnostics';
import type { WorkspaceOptions } from '@nx-bnd/project';

export const PLUGIN = 'nx-bnd';

/** The `options` of the plugin's entry in `nx.json`. */
export interface PluginOptions extends WorkspaceOptions {
  readonly generateTargetName?: string;
  readonly compileTargetName?: string;
  readonly bundleTargetName?: string;
  readonly testTargetName?: string;
  readonly testOsgiTargetName?: string;
  readonly baselineTargetName?: string;
  readonly checkRangesTargetName?: string;
  readonly resolveTargetName?: string;
  readonly runTargetName?: string;
  readonly devTargetName?: string;
  readonly exportTargetName?: string;
  readonly publishTargetName?: string;
  readonly cleanTargetName?: string;
}

const TARGETS = [
  ...STEP_NAMES,
  'baseline',
  'check-ranges',
  'resolve',
  'run',
  'dev',
  'export',
  'publish',
  'clean',
] as const;

export type TargetNames = Readonly<Record<(typeof TARGETS)[number], string>>;

const optionFor = (target: string): `${string}TargetName` =>
  `${target.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase())}TargetName`;

export function targetNames(options: PluginOptions): TargetNames {
  const given: Partial<Record<`${string}TargetName`, string>> = { ...options };
  return Object.fromEntries(TARGETS.map((target) => [target, given[optionFor(target)] ?? target])) as TargetNames;
}

const OPTION_TYPES: Readonly<Record<string, string>> = {
  ...({
    repositories: 'list',
    mergePlugins: 'list',
    mavenProfiles: 'list',
    mavenProperties: 'object',
    ignoredMavenPlugins: 'list',
    connectionSettings: 'string',
    offline: 'boolean',
    frozen: 'boolean',
    freshTimestamp: 'boolean',
  } satisfies Record<keyof WorkspaceOptions, string>),
  ...Object.fromEntries(TARGETS.map((target) => [optionFor(target), 'string'])),
};

/** Nx checks no plugin's options, and a misspelt `frozen` must not pass for a missing one. */
export function optionProblems(options: object, file: string): Diagnostic[] {
  return Object.entries(options).flatMap(([name, value]) => {
    if (!Object.hasOwn(OPTION_TYPES, name)) {
      const known = Object.keys(OPTION_TYPES);
      const meant = nearest(name, known);
      const help = meant ? `write ${meant}` : `its options are ${known.join(', ')}`;
      return [error('plugin-option', `${PLUGIN} has no option ${name}`, { file, help })];
    }
    if ((Array.isArray(value) ? 'list' : typeof value) === OPTION_TYPES[name]) return [];
    const help = `make it a ${OPTION_TYPES[name]}`;
    return [error('plugin-option', `the option ${name} of ${PLUGIN} has a value of the wrong type`, { file, help })];
  });
}

/** Undefined if the plugin is not registered. */
export function registeredOptions(nxJson: NxJsonConfiguration): PluginOptions | undefined {
  const entries = (nxJson.plugins ?? []).map((entry) => (typeof entry === 'string' ? { plugin: entry } : entry));
  const entry: { options?: unknown } | undefined = entries.find(({ plugin }) => plugin === PLUGIN) as
    object | undefined;
  return entry && (entry.options ?? {});
}

/** The options of an executor win over the plugin's. */
export function workspaceOptions(plugin: WorkspaceOptions, executor: WorkspaceOptions = {}): WorkspaceOptions {
  return {
    repositories: executor.repositories ?? plugin.repositories,
    connectionSettings: executor.connectionSettings ?? plugin.connectionSettings,
    offline: executor.offline ?? plugin.offline,
    frozen: executor.frozen ?? plugin.frozen,
    freshTimestamp: executor.freshTimestamp ?? plugin.freshTimestamp,
    mergePlugins: plugin.mergePlugins,
    mavenProfiles: plugin.mavenProfiles,
    mavenProperties: plugin.mavenProperties,
    ignoredMavenPlugins: plugin.ignoredMavenPlugins,
  };
}
