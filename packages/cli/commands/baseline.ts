import { delimiter, join, resolve } from 'node:path';
import {
  baseline,
  baselineProject,
  conventionalSources,
  jsonFields,
  renderSummary,
  withReports,
  type BaselineOptions,
  type BaselineResult,
} from '@nx-bnd/baseline';
import { fail, hasErrors, type Report } from '@nx-bnd/diagnostics';
import { isFile, isFolder } from '@nx-bnd/files';
import { wrongUsage, type Command, type Invocation } from '../command';
import { openProjects, REPOSITORY_OPTIONS } from '../projects';

const PROJECT_FILES = ['bnd.bnd', 'pde.bnd', 'META-INF/MANIFEST.MF'];
const SEARCH_OPTIONS = ['previous-version', 'baseline-repository', 'artifact'];

function optionsOf({ cwd, flag, value, values }: Invocation): BaselineOptions {
  const classpath = values('classpath').flatMap((list) => list.split(delimiter).filter(Boolean));
  return {
    fix: flag('fix'),
    excludeInternal: flag('exclude-internal') || (flag('include-internal') ? false : undefined),
    usageProblems: value('usage-problems'),
    sinceTags: value('since-tags'),
    stepProblems: value('step-problems'),
    sourceCompatibility: flag('source-compatibility'),
    stopMarkers: values('stop-marker').length > 0 ? values('stop-marker') : undefined,
    classpath: classpath.map((path) => resolve(cwd, path)),
  };
}

/** With `jars`, the project gives its instructions, sources and class path. Without, it is built first. */
async function inProject(
  folder: string,
  jars: readonly string[],
  invocation: Invocation,
  report: Report,
): Promise<BaselineResult[]> {
  const { BuildContext, runTasks, tasksFor } = await import('@nx-bnd/build');
  const { cwd, value } = invocation;
  const { workspace, projects: found } = await openProjects(folder, invocation);
  const projects = found.filter((it) =>
    jars.length > 0 ? it.folder === folder : it.bundles.length > 0 || hasErrors(it.diagnostics),
  );
  if (projects.length === 0)
    fail('project-missing', `no project in ${folder} makes a bundle`, { help: 'name the folder of its bnd.bnd' });
  const build = new BuildContext(workspace, report);
  let isBuilt = true;
  for await (const { status, diagnostics } of runTasks(build, jars.length > 0 ? [] : tasksFor(projects, 'bundle'))) {
    diagnostics.forEach(report);
    isBuilt &&= status !== 'failed';
  }
  const options = {
    ...optionsOf(invocation),
    previousFile: jars[1],
    previousVersion: value('previous-version'),
    baselineRepository: value('baseline-repository'),
    artifact: value('artifact'),
  };
  const results: BaselineResult[] = [];
  for (const project of isBuilt ? projects : [])
    results.push(
      ...(await baselineProject(
        { build, project, options, jar: jars[0], root: cwd, fixCommand: fixCommand(invocation) },
        report,
      )),
    );
  return results;
}

function fixCommand({ positionals, value }: Invocation): string {
  const project = value('project');
  return ['nx-bnd baseline', ...positionals, ...(project ? ['--project', project] : []), '--fix'].join(' ');
}

function run(invocation: Invocation, report: Report): Promise<BaselineResult[]> {
  const { positionals, cwd, flag, value } = invocation;
  const paths = positionals.map((path) => resolve(cwd, path));
  const jars = paths.length === 2 ? paths : [];
  const folder = resolve(cwd, (jars.length > 0 ? undefined : paths[0]) ?? value('project') ?? '.');
  if (!isFolder(folder))
    wrongUsage(`${folder} is not a folder`, 'name a project, or two JARs: the new one and then the old one');
  if (jars.length > 0 && SEARCH_OPTIONS.some((option) => value(option) !== undefined))
    wrongUsage(`--${SEARCH_OPTIONS.join(', --')} find the old JAR, so they cannot go with one`);
  const wantsProject =
    (value('project') !== undefined || flag('fix')) && PROJECT_FILES.some((file) => isFile(join(folder, file)));
  if (jars.length === 0 || wantsProject) return inProject(folder, jars, invocation, report);
  const request = {
    folder,
    sourcepath: conventionalSources(folder),
    classpath: [],
    root: cwd,
    fixCommand: fixCommand(invocation),
  };
  return baseline(
    { ...request, candidates: [{ newer: jars[0], older: jars[1] }], options: optionsOf(invocation) },
    report,
  );
}

const command: Command = {
  summary: 'Compare a bundle with its previous release, and say which versions must rise',
  usage: 'NEW.jar OLD.jar | [DIR]',
  positionals: [0, 2],
  options: {
    project: {
      description: 'The project whose instructions, .apiconfig, .api_filters and sources apply',
      value: 'DIR',
    },
    fix: { description: 'Raise each version that is too low, where it is declared' },
    report: { description: 'Also write a report: a .json, .sarif, .md or .html file', value: 'FILE', multiple: true },
    all: { description: 'List every change, not only the first few of each package' },
    classpath: { description: 'JARs and folders that hold the super types of the API', value: 'PATH', multiple: true },
    'exclude-internal': { description: 'Packages marked x-internal or x-friends are not API' },
    'include-internal': { description: 'They are API, even in an Eclipse plug-in' },
    'usage-problems': {
      description: 'What a misused restriction is: warning (the default), error or ignore',
      value: 'MODE',
    },
    'since-tags': {
      description: 'What a wrong @since tag is, likewise. With this option, a missing one counts too',
      value: 'MODE',
    },
    'step-problems': {
      description: 'What a version that rose too far is, or a raised Java release, likewise',
      value: 'MODE',
    },
    'source-compatibility': { description: 'Changes to generics, checked exceptions and constants are major' },
    'stop-marker': {
      description: 'Look for .apiconfig no higher than the folder that holds this, in place of .git',
      value: 'NAME',
      multiple: true,
    },
    'previous-version': { description: 'Compare a project with this release', value: 'VERSION' },
    'baseline-repository': {
      description: 'The repository that holds the releases, in place of -baselinerepo',
      value: 'NAME',
    },
    artifact: { description: 'What a Maven repository knows the bundle by', value: 'GROUP:ARTIFACT' },
    ...REPOSITORY_OPTIONS,
  },
  emptyFields: { packages: [], bundle: null },
  async run(invocation) {
    const { cwd, json, flag, values } = invocation;
    const files = values('report').map((file) => resolve(cwd, file));
    const results = await withReports(files, cwd, invocation.report, (report) => run(invocation, report));
    return json
      ? { fields: jsonFields(results, cwd) }
      : { text: renderSummary(results, cwd, flag('all'), flag('fix')) };
  },
};

export default command;
