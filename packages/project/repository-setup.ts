import type { Report } from '@nx-bnd/diagnostics';
import {
  evaluate,
  mergedKeys,
  portablePath,
  resolvePath,
  type Input,
  type Instructions,
  type Track,
} from '@nx-bnd/instructions';
import { formatClauses, parseClauses } from '@nx-bnd/osgi';
import { isRepositoryPlugin, type ConnectionOptions, type RepositoryOptions } from '@nx-bnd/repository';
import { dryScope, projectScope } from './macros';
import type { WorkspaceOptions } from './model';

export interface RepositorySetup {
  /** Equal for projects that can share their repositories. */
  readonly key: string;
  readonly declared: Pick<RepositoryOptions, 'base' | 'root' | 'plugins' | 'repositories' | 'expand'>;
}

const REPOSITORY_KEY = /^-(plugin|connection-)/;

/** The innermost level that declares repositories. Projects that only inherit theirs all end at `cnf`. */
function declaringLevel(instructions: Instructions | undefined): Instructions | undefined {
  for (let level = instructions; level !== undefined; level = level.parent)
    if ([...level.definitions.keys()].some((key) => REPOSITORY_KEY.test(key))) return level;
  return undefined;
}

const evaluated = new WeakMap<Instructions, Pick<RepositoryOptions, 'plugins' | 'expand'> & { inputs: Input[] }>();

/** The repositories that instructions declare, and those of the options. It reads no repository. */
export function repositorySetup(
  root: string,
  options: WorkspaceOptions,
  instructions: Instructions | undefined,
  track?: Track,
): RepositorySetup {
  const level = declaringLevel(instructions);
  const { repositories } = options;
  if (level === undefined) return { key: '', declared: { base: root, root, repositories } };
  if (!evaluated.has(level)) {
    const inputs: Input[] = [];
    const settings = evaluate(level, { scope: dryScope(), track: (it) => inputs.push(it) }, () => undefined);
    // As in bnd, a project's own repositories come before those that it inherits.
    const keys = mergedKeys(settings, '-plugin');
    const plugins = [...new Set([...keys.filter((key) => level.definitions.has(key)), ...keys])]
      .flatMap((key) => settings.clauses(key))
      .filter(({ name }) => isRepositoryPlugin(name));
    // A variable here holds an address or a login, and neither changes what a release contains.
    evaluated.set(level, {
      plugins,
      expand: (text, place) => settings.expand(text, place),
      inputs: inputs.filter(({ kind }) => kind === 'file' || kind === 'folder'),
    });
  }
  const { plugins = [], expand, inputs } = evaluated.get(level)!;
  if (track) inputs.forEach((input) => track(input));
  const base = workspaceBase(level);
  const connection = level.definitions.has('-connection-settings') ? level.file : '';
  return {
    key: [base, connection, formatClauses(plugins)].join('\0'),
    declared: { base, root, plugins, repositories, expand },
  };
}

/** bnd reads a plugin's paths from the workspace's folder, even where a project adds the plugin. */
function workspaceBase(level: Instructions): string {
  return level.parent?.file === undefined ? level.base : workspaceBase(level.parent);
}

/** `-connection-settings` and `-connection-log`, or else the options. */
export function connectionOf(
  root: string,
  options: WorkspaceOptions,
  instructions: Instructions | undefined,
  report: Report,
): Omit<ConnectionOptions, 'base'> {
  const level = declaringLevel(instructions);
  const settings = level && evaluate(level, { scope: projectScope() }, report);
  // The repositories were described without a report, and an address with an unknown macro should not pass in silence.
  const dry = level && evaluate(level, { scope: dryScope() }, (it) => it.code === 'macro-unknown' && report(it));
  if (dry) for (const key of mergedKeys(dry, '-plugin')) dry.get(key);
  const parts = settings ? mergedKeys(settings, '-connection-settings').flatMap((key) => settings.get(key) ?? []) : [];
  const { file, line } = settings?.definition('-connection-settings') ?? {};
  return {
    offline: options.offline,
    connectionLog: settings?.get('-connection-log'),
    connectionSettings: parts.length > 0 ? parts.join(',') : fromRoot(root, options.connectionSettings),
    connectionSettingsPlace: { file, line },
  };
}

/** The option's files start at the root, and the repositories' base may be another folder. */
function fromRoot(root: string, value: string | undefined): string | undefined {
  const rebase = (name: string): string =>
    /^-?(true|false|maven|bnd|server)$/.test(name)
      ? name
      : name.replace(
          /^(-?)(.*)$/s,
          (_, optional: string, path: string) => optional + portablePath(resolvePath(root, path)),
        );
  return value && formatClauses(parseClauses(value).map((it) => ({ ...it, name: rebase(it.name) })));
}
