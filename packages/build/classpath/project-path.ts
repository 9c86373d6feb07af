import { hasErrors, type Report } from '@nx-bnd/diagnostics';
import { remembered } from '@nx-bnd/files';
import { evaluate, resolvePath, type Settings } from '@nx-bnd/instructions';
import { clause } from '@nx-bnd/osgi';
import {
  pathEntries,
  type ClasspathEntry,
  type PathEntry,
  type PathName,
  type Project,
  type SourceSetName,
} from '@nx-bnd/project';
import type { BuildContext } from '../context';
import { answeredScope } from '../lookups';
import { moduleClasspath } from '../maven/module-path';
import { fetchMaven, findAll, withoutRepeats, type Found, type Resolution } from './resolve';
import { wiredClasspath } from './wired';

async function entriesOf(context: BuildContext, project: Project, set: PathName, report: Report): Promise<PathEntry[]> {
  const { instructions } = project.settings;
  const read = (settings: Settings): PathEntry[] => pathEntries(settings, set);
  const scope = await answeredScope(context, instructions, project, read, {
    mayAsk: (name) => !name.startsWith('p_'),
    asksNothing: set === 'main' && !project.hasLookups,
  });
  return read(evaluate(instructions, { scope }, report));
}

async function resolutionFor(
  context: BuildContext,
  project: Project,
  set: SourceSetName,
  report: Report,
): Promise<Resolution> {
  const scopes = project.conventions.bringsDependencies
    ? ['compile', ...(set === 'test' ? ['runtime'] : [])]
    : undefined;
  return { context, asker: project, repositories: await context.repositories(project), report, scopes };
}

async function findDirect(project: Project, set: SourceSetName, resolution: Resolution): Promise<Found[]> {
  const { context, report } = resolution;
  const given = (project.overrides.classpath ?? []).map((path) => resolvePath(context.workspace.root, path));
  const entries = [
    ...given.map((path) => clause(path, { version: 'file' })),
    ...(await entriesOf(context, project, 'main', report)),
    ...(set === 'test' ? await entriesOf(context, project, 'test', report) : []),
  ];
  return findAll(entries, resolution);
}

const passedOnBy = new WeakMap<BuildContext, Map<Project, Promise<Found[]>>>();

/** The problems of a dependency's entries are its own to report. */
function passedOn(project: Project, context: BuildContext): Promise<Found[]> {
  const ignore = (): void => undefined;
  if (!passedOnBy.has(context)) passedOnBy.set(context, new Map());
  return remembered(passedOnBy.get(context)!, project, async () =>
    project.wiring || project.module
      ? context.classpath(project, 'main', ignore)
      : findDirect(project, 'main', await resolutionFor(context, project, 'main', ignore)),
  );
}

/** The entries of a Maven-style project's dependencies, nearest first, as Maven mediates them. */
async function broughtAlong(direct: readonly Found[], context: BuildContext): Promise<Found[]> {
  const found = [...direct];
  const visited = new Set<Project>();
  for (const entry of found) {
    const project = 'project' in entry ? entry.project : undefined;
    if (project === undefined || !project.conventions.passesOnClasspath || visited.has(project)) continue;
    if (hasErrors(project.diagnostics) || entry.clause?.params.get('transitive') === 'false') continue;
    visited.add(project);
    found.push(...(await passedOn(project, context)));
  }
  return found.slice(direct.length).map((entry) => ({ ...entry, clause: undefined }));
}

export async function resolveClasspath(
  context: BuildContext,
  project: Project,
  set: SourceSetName,
  report: Report,
): Promise<ClasspathEntry[]> {
  if (project.module) return moduleClasspath(context, project, set);
  const resolution = await resolutionFor(context, project, set, report);
  const direct = await findDirect(project, set, resolution);
  const brought = project.conventions.bringsDependencies ? await broughtAlong(direct, context) : [];
  const wired = project.wiring ? await wiredClasspath(project, resolution) : [];
  return withoutRepeats([...(await fetchMaven([...direct, ...brought], resolution)), ...wired]);
}

/** `javac.processorpath` with all that its artifacts need to run. Undefined where that key is not set. */
export async function resolveProcessorPath(
  context: BuildContext,
  project: Project,
  report: Report,
): Promise<ClasspathEntry[] | undefined> {
  if (!project.settings.keys().some((key) => key.startsWith('javac.processorpath'))) return undefined;
  const resolution = { ...(await resolutionFor(context, project, 'test', report)), scopes: ['compile', 'runtime'] };
  const direct = await findAll(await entriesOf(context, project, 'processors', report), resolution);
  const entries = withoutRepeats(await fetchMaven([...direct, ...(await broughtAlong(direct, context))], resolution));
  context.supply(entries);
  return entries;
}
