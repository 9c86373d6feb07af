import { resolve } from 'node:path';
import { BuildContext, openWorkspaceAround, projectAt } from '@nx-bnd/build';
import { fail, type Report } from '@nx-bnd/diagnostics';
import { isFolder, isInside } from '@nx-bnd/files';
import { clause, formatClause } from '@nx-bnd/osgi';
import type { Workspace } from '@nx-bnd/project';
import {
  buildPlainProject,
  buildProjects,
  describePublished,
  isPlainProject,
  publish,
  type PublishOptions,
  type Subject,
} from '@nx-bnd/publisher';
import { wrongUsage, type Command } from '../command';
import { REPOSITORY_OPTIONS, workspaceOptions } from '../projects';

/** Builds the projects in `folder`, or else the one that holds it. */
async function buildFolder(
  workspace: Workspace,
  folder: string,
  options: PublishOptions,
  report: Report,
): Promise<[BuildContext, Subject[]]> {
  const below = workspace.projects.filter((project) => isInside(folder, project.folder));
  if (below.length === 0 && isPlainProject(workspace, folder))
    return buildPlainProject(workspace, folder, options, report);
  const projects = below.length > 0 ? below : [projectAt(workspace, folder) ?? []].flat();
  if (projects.length === 0)
    fail('nothing-to-publish', `there is no project in ${folder}`, {
      help: 'name a JAR, or a folder with a bnd.bnd, a META-INF/MANIFEST.MF or a src folder',
    });
  const context = new BuildContext(workspace, report);
  return [context, await buildProjects(context, projects, report)];
}

const command: Command = {
  summary: 'Put bundles into an indexed or a Maven repository',
  usage: '[DIR | FILE.jar…]',
  positionals: [0, Infinity],
  options: {
    repository: {
      description:
        "A repository's name, URL or path, in place of -releaserepo; maven+PATH is a Maven folder, FILE.zip an archive for Sonatype's portal",
      value: 'WHERE',
    },
    'dry-run': { description: 'Show what would happen, and leave the repository alone' },
    force: { description: 'Replace a release that has other content' },
    development: { description: 'The repository is for development: its versions may be replaced' },
    'group-id': { description: 'The Maven group, in place of -groupid', value: 'GROUP' },
    'symbolic-name': { description: 'The name for a project or JAR that has no OSGi headers', value: 'NAME' },
    'bundle-version': { description: 'The version for a project or JAR that has no OSGi headers', value: 'VERSION' },
    settings: { description: 'The settings.xml that holds logins, proxies and certificates', value: 'FILE' },
    ...REPOSITORY_OPTIONS,
  },
  emptyFields: { published: [] },
  async run(invocation) {
    const { positionals, cwd, report, flag, value } = invocation;
    const options: PublishOptions = {
      cwd,
      repository: value('repository'),
      dryRun: flag('dry-run'),
      force: flag('force'),
      development: flag('development'),
      groupId: value('group-id'),
      symbolicName: value('symbolic-name'),
      bundleVersion: value('bundle-version'),
    };
    const paths = (positionals.length > 0 ? positionals : ['.']).map((path) => resolve(cwd, path));
    const folder = paths.find(isFolder);
    if (folder && paths.length > 1) wrongUsage('publish takes one folder, or any number of JARs');
    const settings = value('settings');
    const connectionSettings = settings && formatClause(clause(resolve(cwd, settings)));
    const workspace = await openWorkspaceAround(
      folder ?? cwd,
      { ...workspaceOptions(invocation), connectionSettings },
      { projects: folder !== undefined },
    );
    const [context, subjects] = folder
      ? await buildFolder(workspace, folder, options, report)
      : [new BuildContext(workspace, report), paths.map((path) => ({ path }))];
    const published = await publish(context, subjects, options, report);
    return { fields: { published }, text: describePublished(published, options) };
  },
};

export default command;
