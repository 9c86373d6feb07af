import { resolve } from 'node:path';
import { BuildContext, openWorkspaceAround } from '@nx-bnd/build';
import { clause, formatClause } from '@nx-bnd/osgi';
import type { RepositoryDeclaration, RepositoryOptions } from '@nx-bnd/repository';
import type { Invocation, Option } from './command';

/** For the commands that use repositories without building. */
export const REPOSITORY_FLAGS: Readonly<Record<string, Option>> = {
  repository: {
    description: "A repository to use in place of the workspace's. ID::URL gives it an id. May be repeated",
    value: 'URL',
    multiple: true,
  },
  settings: {
    description: 'A settings.xml to use in place of the usual connection settings. May be repeated',
    value: 'FILE',
    multiple: true,
  },
  offline: { description: 'Make no request' },
  'connection-log': { description: 'Append a line for each request to this file', value: 'FILE' },
};

function toDeclaration(text: string, type: 'maven' | undefined): RepositoryDeclaration {
  const [, name, url] = /^(?:([\w.-]+)::)?(.*)$/s.exec(text) ?? [];
  return { url, ...(name && { name }), ...(type && { type }) };
}

/** Those of the workspace around the current folder, under the flags. `type` is that of each `--repository`. */
export async function repositoryOptions(
  { cwd, report, flag, value, values }: Invocation,
  type?: 'maven',
): Promise<RepositoryOptions> {
  const [repositories, settings, log] = [values('repository'), values('settings'), value('connection-log')];
  const workspace = await openWorkspaceAround(cwd, flag('offline') ? { offline: true } : {}, { projects: false });
  return {
    ...(await new BuildContext(workspace, report).repositoryOptions()),
    ...(repositories.length > 0 && {
      root: cwd,
      plugins: [],
      repositories: repositories.map((it) => toDeclaration(it, type)),
    }),
    ...(settings.length > 0 && {
      connectionSettings: settings.map((file) => formatClause(clause(resolve(cwd, file)))).join(),
      connectionSettingsPlace: undefined,
    }),
    ...(log && { connectionLog: resolve(cwd, log) }),
  };
}
