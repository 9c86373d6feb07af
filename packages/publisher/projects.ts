import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { BuildContext, openWorkspace, runTasks, tasksFor } from '@nx-bnd/build';
import { fail, type Report } from '@nx-bnd/diagnostics';
import { isFile, isFolder } from '@nx-bnd/files';
import { Headers, MANIFEST_PATH, parseManifest } from '@nx-bnd/osgi';
import type { Project, Workspace } from '@nx-bnd/project';
import { subjectsOf, type Subject } from './publish';
import type { PublishOptions } from './types';
import { NO_VERSION, symbolicNameFrom } from './wrap';

/** Whether `folder` holds Java sources, and nothing that makes it a project of `workspace`. */
export function isPlainProject(workspace: Workspace, folder: string): boolean {
  const isKnown = workspace.projects.some((project) => project.folder === folder);
  return !isKnown && !isFile(join(folder, 'bnd.bnd')) && isFolder(join(folder, 'src'));
}

/** Headers that the project's own manifest has are kept, and the others are calculated. */
function plainInstructions(folder: string, options: PublishOptions): Record<string, string> {
  const file = ['.', 'src/main/resources', 'src'].map((place) => join(folder, place, MANIFEST_PATH)).find(isFile);
  const own = new Headers(file ? parseManifest(readFileSync(file), file).main : []);
  const exported = own.get('Export-Package') ?? '*';
  own.delete('Export-Package');
  return {
    ...Object.fromEntries(own),
    'Bundle-SymbolicName':
      options.symbolicName ??
      own.get('Bundle-SymbolicName') ??
      symbolicNameFrom(own.get('Automatic-Module-Name') ?? basename(folder)),
    'Bundle-Version':
      options.bundleVersion ?? own.get('Bundle-Version') ?? own.get('Implementation-Version') ?? NO_VERSION,
    '-exportcontents': exported,
  };
}

/** A plain project is a workspace of its own. */
export async function buildPlainProject(
  { root, options: workspaceOptions }: Workspace,
  folder: string,
  options: PublishOptions,
  report: Report,
): Promise<[BuildContext, Subject[]]> {
  const instructions = plainInstructions(folder, options);
  const workspace = await openWorkspace(root, workspaceOptions, [{ folder, overrides: { instructions } }]);
  const context = new BuildContext(workspace, report);
  return [context, await buildProjects(context, workspace.projects, report)];
}

/** Brings their bundles up to date. If any fails, none is published. */
export async function buildProjects(
  context: BuildContext,
  projects: readonly Project[],
  report: Report,
): Promise<Subject[]> {
  const failed = new Set<string>();
  for await (const { task, status, diagnostics } of runTasks(context, tasksFor(projects, 'bundle'))) {
    diagnostics.forEach(report);
    if (status === 'failed') failed.add(task.project.name);
  }
  if (failed.size > 0)
    fail('nothing-to-publish', `nothing is published, because ${[...failed].join(', ')} did not build`, {
      help: 'correct the errors above',
    });
  return projects.flatMap(subjectsOf);
}
