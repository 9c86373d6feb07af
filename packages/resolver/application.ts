import { readFileSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import type { BuildContext } from '@nx-bnd/build';
import { collect, hasErrors, type Diagnostic, type Report } from '@nx-bnd/diagnostics';
import {
  checkInstructions,
  evaluate,
  instructionsOf,
  loadInstructions,
  type Instructions,
  type Settings,
} from '@nx-bnd/instructions';
import type { WorkspaceOptions } from '@nx-bnd/project';
import { openRepositories } from '@nx-bnd/repository';
import { uniqueBy } from './collections';
import { Stock, type Supplies } from './stock';

/** A `.bndrun` file with all that it can draw on. */
export interface Application {
  readonly file: string;
  readonly settings: Settings;
  readonly stock: Stock;
  /** For the framework's storage and the like. */
  readonly workFolder: string;
}

export interface Surroundings {
  /** Not called for a `-standalone` file. */
  openBuild(): Promise<BuildContext>;
  /** Whether the workspace's bundles must be brought up to date first. Under Nx they already are. */
  readonly buildFirst?: boolean;
  readonly options?: Pick<WorkspaceOptions, 'offline' | 'connectionSettings'>;
  /** Keys that win over the file's own. */
  readonly overrides?: Readonly<Record<string, string>>;
}

interface Opened {
  readonly settings: Settings;
  readonly supplies: Supplies;
  readonly outputFolder?: string;
}

/** Undefined if an error was reported. */
export async function openApplication(
  file: string,
  surroundings: Surroundings,
  report: Report,
): Promise<Application | undefined> {
  const seen: Diagnostic[] = [];
  const noting: Report = (diagnostic) => (seen.push(diagnostic), report(diagnostic));
  // Whatever is wrong with the file is reported by the second reading, which has the right parent.
  const { value: alone } = await collect((ignore) =>
    loadInstructions(file, { fetchUrl: async () => undefined }, ignore),
  );
  if (alone === undefined) readFileSync(file);
  const open = alone?.definitions.has('-standalone') ? openStandalone : openInWorkspace;
  const { settings, supplies, outputFolder } = await open(file, surroundings, noting);
  checkInstructions(settings, noting);
  if (hasErrors(seen)) return undefined;
  const stock = await Stock.open(settings, supplies, report);
  return { file, settings, stock, workFolder: workFolderOf(file, outputFolder) };
}

export function workFolderOf(file: string, outputFolder = join(dirname(file), 'generated')): string {
  return join(outputFolder, 'run', basename(file, extname(file)));
}

function overridden(instructions: Instructions, overrides: Surroundings['overrides']): Instructions {
  if (overrides === undefined) return instructions;
  const { definitions } = instructionsOf(overrides, { base: instructions.base, place: { file: instructions.file } });
  return { ...instructions, definitions: new Map([...instructions.definitions, ...definitions]) };
}

async function openStandalone(file: string, { options, overrides }: Surroundings, report: Report): Promise<Opened> {
  const fetchUrl = async (url: string): Promise<Buffer | undefined> => {
    const path = await openRepositories({ ...options, base: dirname(file) }, report).download(url);
    return path === undefined ? undefined : readFileSync(path);
  };
  const settings = evaluate(overridden(await loadInstructions(file, { fetchUrl }, report), overrides), {}, report);
  const indexes = settings
    .merged('-standalone')
    .filter(({ name }) => name.toLowerCase() !== 'true')
    .map(({ name, params }) => ({ type: 'osgi' as const, url: name, name: params.get('name') }));
  const connection = {
    base: settings.base,
    offline: options?.offline,
    connectionSettings: settings.get('-connection-settings') ?? options?.connectionSettings,
    connectionSettingsPlace: settings.definition('-connection-settings'),
  };
  const repositories = openRepositories(
    { ...connection, plugins: settings.merged('-plugin'), repositories: indexes },
    report,
  );
  return { settings, supplies: { repositories, built: [], libraries: [] } };
}

async function openInWorkspace(
  file: string,
  { openBuild, buildFirst, overrides }: Surroundings,
  report: Report,
): Promise<Opened> {
  const { projectAt, runLibraries, runTasks, tasksFor } = await import('@nx-bnd/build');
  const build = await openBuild();
  const { projects } = build.workspace;
  if (buildFirst)
    for await (const { diagnostics } of runTasks(build, tasksFor(projects, 'bundle'))) diagnostics.forEach(report);
  const project = projectAt(build.workspace, file);
  // A written manifest is no file of instructions, but its project has some.
  const own = project?.manifest && project.file === file ? project.settings.instructions : undefined;
  const instructions = overridden(own ?? (await build.load(file, report)), overrides);
  const settings = await build.evaluate(instructions, report, project);
  if (project?.module) {
    const entries = await runLibraries(build, project);
    const built = [...project.bundles, ...entries.filter((it) => it.project)].map(({ path }) => path);
    const own = {
      repositories: build.repositoriesOf(instructions),
      built,
      libraries: entries.filter((it) => !it.project),
    };
    return { settings, supplies: own, outputFolder: project.outputFolder };
  }
  // As under bnd's Maven plugin, the libraries that a Maven-style project compiles against can also be run.
  const classpaths = await Promise.all(
    projects.filter(({ conventions }) => conventions.bringsDependencies).map((it) => build.classpath(it, 'main')),
  );
  const libraries = classpaths.flat().flatMap((entry) => (entry.project ? [] : [entry]));
  const supplies = {
    repositories: build.repositoriesOf(instructions),
    built: projects.flatMap(({ bundles }) => bundles.map(({ path }) => path)),
    libraries: uniqueBy(libraries, ({ path }) => path),
  };
  return { settings, supplies, outputFolder: project?.outputFolder };
}
