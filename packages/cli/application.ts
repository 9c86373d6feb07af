import { resolve } from 'node:path';
import type { BuildContext } from '@nx-bnd/build';
import { clause, formatClause } from '@nx-bnd/osgi';
import type { WorkspaceOptions } from '@nx-bnd/project';
import { openApplication, type Application } from '@nx-bnd/resolver';
import type { Invocation, Option } from './command';
import { REPOSITORY_OPTIONS, workspaceOptions } from './projects';

export const APPLICATION_OPTIONS: Readonly<Record<string, Option>> = {
  'no-build': { description: "Take the workspace's bundles as they were last built" },
  ...REPOSITORY_OPTIONS,
  settings: { description: 'Where logins, mirrors and proxies are read from', value: 'FILE' },
};

export function applicationOptions(invocation: Invocation): WorkspaceOptions {
  const { cwd, value } = invocation;
  const settings = value('settings');
  return {
    ...workspaceOptions(invocation),
    ...(settings !== undefined && { connectionSettings: formatClause(clause(resolve(cwd, settings))) }),
  };
}

/** The `.bndrun` file that `resolve` and `run` are given. */
export function applicationOf(invocation: Invocation): Promise<Application | undefined> {
  const { positionals, cwd, flag, report } = invocation;
  const file = resolve(cwd, positionals[0]);
  const options = applicationOptions(invocation);
  const openBuild = async (): Promise<BuildContext> => {
    const { BuildContext, openWorkspaceAround } = await import('@nx-bnd/build');
    return new BuildContext(await openWorkspaceAround(file, options), report);
  };
  return openApplication(file, { openBuild, buildFirst: !flag('no-build'), options }, report);
}
