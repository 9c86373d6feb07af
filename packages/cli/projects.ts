import type { AroundOptions, Task, TaskResult } from '@nx-bnd/build';
import { displayPath, fail, printable } from '@nx-bnd/diagnostics';
import { isFolder, isInside } from '@nx-bnd/files';
import type { Project, Workspace, WorkspaceOptions } from '@nx-bnd/project';
import type { Invocation, Option } from './command';
import { describeTests } from './test-summary';

export const REPOSITORY_OPTIONS: Readonly<Record<string, Option>> = {
  offline: { description: 'Make no request: use only what is on this machine' },
  frozen: { description: 'Refuse any download that the lock file does not pin' },
  profile: { description: 'Switch Maven profiles on, or off with a !', value: 'IDS', short: 'P', multiple: true },
  define: { description: 'Set a Maven property', value: 'NAME=VALUE', short: 'D', multiple: true },
};

export function workspaceOptions({ flag, values }: Invocation): WorkspaceOptions {
  const properties = values('define').map((it) => /^([^=]*)=(.*)$/s.exec(it)?.slice(1) ?? [it, 'true']);
  return {
    mavenProfiles: values('profile').length > 0 ? values('profile') : undefined,
    mavenProperties: properties.length > 0 ? Object.fromEntries(properties) : undefined,
    offline: flag('offline') || undefined,
    frozen: flag('frozen') || undefined,
    freshTimestamp: flag('fresh-timestamp') || undefined,
  };
}

/** The workspace around `folder`, and the projects at or below it. From inside a project, that project. */
export async function openProjects(
  folder: string,
  invocation: Invocation,
  { frozen, ...opening }: AroundOptions & Pick<WorkspaceOptions, 'frozen'> = {},
): Promise<{ workspace: Workspace; projects: Project[] }> {
  if (!isFolder(folder)) fail('file-system', `cannot use ${folder}: it is not a folder`, { help: 'check the path' });
  const { openWorkspaceAround, projectAt } = await import('@nx-bnd/build');
  const options = workspaceOptions(invocation);
  const workspace = await openWorkspaceAround(folder, { ...options, frozen: frozen ?? options.frozen }, opening);
  const below = workspace.projects.filter((project) => isInside(folder, project.folder));
  const around = projectAt(workspace, folder);
  if (below.length > 0 || around) return { workspace, projects: below.length > 0 ? below : [around!] };
  return fail('project-missing', `there is no project in ${folder}`, {
    help: 'a project is a folder with a bnd.bnd, a pom.xml or a META-INF/MANIFEST.MF',
  });
}

function describe({ task: { project, step }, status, text, bundles, tests }: TaskResult, cwd: string): string[] {
  if (bundles) return bundles.map((it) => `${it.symbolicName} ${it.version}: ${displayPath(it.path, cwd)}`);
  if (project.assembly && step === 'bundle' && text) return [text];
  if (tests) return describeTests(project.name, { step, status, text, output: tests.output });
  if (status === 'failed') return [`${project.name}: the ${step} step failed`];
  return status === 'skipped' && step !== 'compile' ? [`${project.name}: the ${step} step was skipped`] : [];
}

/** Runs the tasks, and says what each did as it ends. */
export async function runAndShow(
  workspace: Workspace,
  tasks: readonly Task[],
  { report, json, cwd, flag, round }: Invocation,
): Promise<TaskResult[]> {
  const { BuildContext, Progress, runTasks } = await import('@nx-bnd/build');
  const context = new BuildContext(workspace, report);
  if (round) return round.run(context, tasks);
  const results: TaskResult[] = [];
  const progress = process.stderr.isTTY ? new Progress(tasks.length) : undefined;
  // A reader such as `head` may close the pipe early.
  process.stdout.on('error', () => undefined);
  for await (const result of runTasks(context, tasks)) {
    results.push(result);
    result.diagnostics.forEach(report);
    progress?.advance();
    const why =
      flag('verbose') && result.reason ? [`${result.task.project.name}: ${result.text}, since ${result.reason}`] : [];
    const lines = json ? [] : [...why, ...describe(result, cwd)];
    if (lines.length === 0) continue;
    progress?.clear();
    process.stdout.write(`${printable(lines.join('\n'))}\n`);
  }
  progress?.end();
  // The same order in every run, whichever task ended first.
  const positions = new Map(workspace.projects.map((project, position) => [project, position]));
  return results.sort((left, right) => positions.get(left.task.project)! - positions.get(right.task.project)!);
}
