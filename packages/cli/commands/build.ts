import { delimiter, resolve } from 'node:path';
import { displayPath } from '@nx-bnd/diagnostics';
import { isFolder } from '@nx-bnd/files';
import type { ProjectOverrides } from '@nx-bnd/project';
import { baselineGate } from '../baseline-gate';
import { wrongUsage, type Command, type CommandResult, type Invocation } from '../command';
import { exportAfterBuild } from '../export-instruction';
import { installAfterBuild } from '../install-built';
import { buildLoneFile } from '../lone-file';
import { openProjects, REPOSITORY_OPTIONS, runAndShow, workspaceOptions } from '../projects';
import { watchable } from '../watching';

function overridesOf({ cwd, value, values }: Invocation): ProjectOverrides | undefined {
  const paths = (option: string): string[] | undefined => {
    const given = values(option).flatMap((list) => list.split(delimiter).filter(Boolean));
    return given.length === 0 ? undefined : given.map((path) => resolve(cwd, path));
  };
  const output = value('output');
  const overrides = {
    classes: paths('classes'),
    classpath: paths('classpath'),
    output: output && resolve(cwd, output),
  };
  return Object.values(overrides).some(Boolean) ? overrides : undefined;
}

async function buildFolder(folder: string, invocation: Invocation): Promise<CommandResult> {
  const overrides = overridesOf(invocation);
  const { workspace, projects } = await openProjects(folder, invocation, { overrides });
  if (overrides && projects.length > 1)
    wrongUsage('--output, --classes and --classpath are for one project', "name that project's folder");
  const { tasksFor } = await import('@nx-bnd/build');
  const results = await runAndShow(workspace, tasksFor(projects, 'bundle'), invocation);
  if (results.every(({ status }) => status !== 'failed')) await baselineGate(workspace, projects, invocation);
  const isBuilt = results.every(({ status }) => status !== 'failed');
  await installAfterBuild(workspace, results, invocation);
  const exported = isBuilt ? await exportAfterBuild(workspace, projects, invocation) : {};
  return { fields: { bundles: results.flatMap(({ bundles = [] }) => bundles), ...exported } };
}

async function buildFile(file: string, invocation: Invocation): Promise<CommandResult> {
  const { cwd, report } = invocation;
  const { output, classes, classpath } = overridesOf(invocation) ?? {};
  if (classes || classpath)
    wrongUsage('--classes and --classpath are for a project', 'name a folder, or put -classpath into the file');
  const bundle = await buildLoneFile(file, output, workspaceOptions(invocation), report);
  if (bundle === undefined) return {};
  const text = `${bundle.symbolicName} ${bundle.version}: ${displayPath(bundle.path, cwd)}`;
  return { fields: { bundles: [bundle] }, text };
}

const build: Command = {
  summary: 'Build a project or a whole workspace, or the bundle of one .bnd file',
  usage: '[DIR | FILE.bnd]',
  positionals: [0, 1],
  options: {
    output: { description: 'The JAR to write', value: 'X.jar', short: 'o' },
    classes: { description: 'Bundle these classes, which Maven or Gradle compiled', value: 'DIR', multiple: true },
    classpath: {
      description: "JARs and folders that come before a project's -buildpath",
      value: 'PATH',
      multiple: true,
    },
    'fresh-timestamp': { description: 'Build again each bundle that holds the time' },
    ...REPOSITORY_OPTIONS,
  },
  emptyFields: { bundles: [] },
  run(invocation) {
    const path = resolve(invocation.cwd, invocation.positionals[0] ?? '.');
    return isFolder(path) ? buildFolder(path, invocation) : buildFile(path, invocation);
  },
};

export default watchable(build);
