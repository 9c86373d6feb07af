import { basename, join } from 'node:path';
import { openArchive, writeJar, type Entries } from '@nx-bnd/archive';
import { fixUp, jarOptions } from '@nx-bnd/bundler';
import { fail, hasErrors, info, warning, type Report } from '@nx-bnd/diagnostics';
import { isFolder, splitLines, statOf } from '@nx-bnd/files';
import {
  BND_VERSION,
  evaluate,
  portablePath,
  resolvePath,
  type Definition,
  type Instructions,
  type Scope,
  type Settings,
} from '@nx-bnd/instructions';
import { clause, formatClauses, symbolicNameIn, type Clause } from '@nx-bnd/osgi';
import {
  classFolders,
  pathInput,
  readForBundle,
  type ClasspathEntry,
  type PlannedBundle,
  type Project,
} from '@nx-bnd/project';
import type { Reads, StepRun } from '../steps/step';
import { askBnd } from './ask-bnd';
import { currentClause, javaPlugins, ownPath, pluginPath, type JavaPlugin } from './java-plugins';
import { bndReason, type BndReason } from './reasons';

/** A JAR that is ready to be written, and that nx-bnd has not analysed. */
export interface FinishedJar {
  readonly symbolicName: string;
  readonly version: string;
  readonly entries: Entries;
  write(): Promise<void>;
}

const SHOWN_LINES = 20;

const bundling = (instructions: Instructions): JavaPlugin[] =>
  javaPlugins(instructions).filter(({ role }) => role === 'bundles');

/** The clauses of the plugins that take part, each with all its JARs by their absolute paths. */
function pluginClauses(settings: Settings): Clause[] {
  return bundling(settings.instructions).map((plugin) => {
    const written = currentClause(plugin, settings) ?? plugin;
    const paths = ownPath(written, plugin.base);
    for (const path of paths) settings.track(pathInput(path));
    const params = new Map(written.params);
    if (paths.length > 0) params.set('path:', paths.map(portablePath).join(','));
    return { name: written.name, params };
  });
}

/** Reads what bnd will read, as far as that can be known. */
export function readForBnd(settings: Settings, symbolicName: string): void {
  readForBundle(settings, symbolicName);
  if (bndReason(settings.instructions) === undefined) return;
  pluginClauses(settings);
  for (const { name } of pluginPath(settings)) settings.track(pathInput(name));
}

/** A plugin's JAR decides whether bnd is needed. A plugin, a recipe or a command may read any file of the project. */
export function declareBndReads(project: Project, { instructions }: PlannedBundle, reads: Reads): void {
  const plugins = javaPlugins(instructions);
  if (plugins.length > 0)
    reads.settings(instructions, (settings) => {
      const paths = [...plugins.flatMap((it) => ownPath(it, it.base)), ...pluginPath(settings).map(({ name }) => name)];
      for (const path of paths) settings.track(pathInput(path));
    });
  if (bndReason(instructions) === undefined) return;
  reads.folders(project.folder);
  reads.settings(instructions, (settings) => {
    for (const { params } of settings.merged('-make')) {
      const fixed = (params.get('recipe') ?? params.get('from'))?.replace(/[^/]*\$\d.*/s, '');
      if (fixed) settings.track(pathInput(resolvePath(settings.base, fixed)));
    }
  });
}

/** `instructions` without the Java plugins that have no part in a bundle, which the bundler would refuse. */
export function withoutBystanders(instructions: Instructions, report: Report): Instructions {
  const plugins = javaPlugins(instructions);
  if (plugins.length === 0) return instructions;
  const unasked = plugins
    .filter(({ role }) => role === 'repository')
    .map(({ name, place }) =>
      warning('plugin-unsupported', `the repository ${name} is Java code, so nx-bnd does not look into it`, {
        ...place,
        help: 'if a bundle is missing, declare its source as a Maven, OSGi, p2 or folder repository',
      }),
    );
  fixUp(
    unasked,
    evaluate(instructions, {}, () => undefined),
  ).forEach(report);
  const emptied = plugins.map(({ key }): [string, Definition] => [key, { key, raw: '' }]);
  return { ...instructions, definitions: new Map([...instructions.definitions, ...emptied]) };
}

/** The files of `-pluginpath`. One that is missing is fetched from its `url`, as any download is. */
async function pluginFiles(settings: Settings, { task, batch }: StepRun): Promise<Clause[]> {
  const files = pluginPath(settings).map(async ({ name, params, place }): Promise<Clause> => {
    const url = statOf(name) ? undefined : params.get('url');
    const path = url === undefined ? name : await (await batch.context.repositories(task.project)).download(url);
    if (path === undefined)
      fail('classpath-missing', `the url of ${basename(name)} in -pluginpath does not exist`, {
        ...place,
        help: 'correct the address',
      });
    return { name: portablePath(path), params: new Map() };
  });
  return Promise.all(files);
}

/** Hands one bundle to real bnd. Gives none if that reports an error. */
export async function bundleWithBnd(
  { instructions, symbolicName, path }: PlannedBundle,
  { why, place }: BndReason,
  { scope, classpath }: { scope: Scope; classpath: readonly ClasspathEntry[] },
  run: StepRun,
): Promise<FinishedJar | undefined> {
  const { task, batch, report, track } = run;
  const { project } = task;
  const settings = evaluate(instructions, { scope, track }, () => undefined);
  const unset = (key: string, value: string): Record<string, string> =>
    settings.definition(key) ? {} : { [key]: value };
  // bnd may read any part of its class path, and under `-sources` the sources of what it copies.
  for (const entry of classpath) track(pathInput(entry.path));
  const sources = [project, ...classpath.flatMap((entry) => entry.project ?? [])]
    .flatMap(({ main }) => main.sources)
    .filter(isFolder);
  const keys = {
    ...unset('-sourcepath', formatClauses(sources.map((folder) => clause(portablePath(folder))))),
    ...unset('Bundle-SymbolicName', symbolicName),
    ...unset('-sources', 'false'),
    ...unset('-groupid', basename(project.bndWorkspace ?? project.folder)),
    ...(!settings.is('-reproducible') && { '-reproducible': 'true' }),
    '-noextraheaders': 'true',
    '-plugin': formatClauses(pluginClauses(settings)),
    '-pluginpath': formatClauses(await pluginFiles(settings, run)),
  };
  const whole = [...classFolders(project, batch.context.workspace.root), ...project.main.resources];
  const file = join(batch.scratch.folder(), basename(path));
  const rows = [
    ['bundle', file],
    ['content', ...(project.conventions.content === 'whole' ? whole.filter(isFolder) : [])],
  ];
  const read = (given: Settings): void => readForBnd(given, symbolicName);
  const { diagnostics, output } = await askBnd({ instructions, scope, read, classpath, keys, rows, place }, run);
  const details = splitLines(output).filter(Boolean).slice(-SHOWN_LINES);
  report(
    info('built-by-bnd', `${symbolicName} is left to bnd ${BND_VERSION}, because of ${why}`, { ...place, details }),
  );
  // bnd has followed -fixupmessages and -failok itself.
  diagnostics.forEach(report);
  if (hasErrors(diagnostics)) return undefined;
  const { entries, manifest } = openArchive(file);
  const options = jarOptions(settings);
  return {
    symbolicName: symbolicNameIn(manifest?.main) ?? symbolicName,
    version: manifest?.main.get('Bundle-Version') ?? '0',
    entries,
    // Packed again, for the same bytes on every machine.
    write: () => writeJar(path, entries, options),
  };
}
