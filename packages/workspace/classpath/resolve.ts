import { collect, fail, hasErrors, type Report } from '@nx-bnd/diagnostics';
import { compareText, readText, splitLines, statOf } from '@nx-bnd/files';
import { evaluate, glob, resolvePath, type Settings } from '@nx-bnd/instructions';
import { clause, compareVersions, parseClauses, splitList } from '@nx-bnd/osgi';
import type { Artifact, MavenDependency, Repositories, Repository } from '@nx-bnd/repository';
import type { BuildContext } from '../context';
import { answeredScope } from '../lookups';
import type { ClasspathEntry, PathEntry, Project } from '../model';
import { wiredClasspath } from '../pde/classpath';
import type { Asker, Offer } from '../project-index';
import { notFound } from './not-found';
import { exclusionsOf, pathEntries, wantedBy, type SourceSetName, type Wanted } from './path-entry';

export interface Resolution {
  readonly context: BuildContext;
  readonly asker: Asker;
  readonly repositories: Repositories;
  readonly report: Report;
  /** The Maven scopes whose dependencies come along. Without it, an artifact comes alone. */
  readonly scopes?: readonly string[];
}

/** A Maven artifact is fetched later, with all the others. */
type Found = ClasspathEntry | { readonly dependency: MavenDependency; readonly clause?: PathEntry };

const MAX_LIBRARY_DEPTH = 16;

function offered({ project, paths }: Offer, clause: PathEntry): Found[] {
  return paths.map((path) => ({ path, project, clause }));
}

/** `repo=` holds globs of repositories' names. */
function allowedRepositories({ params }: PathEntry, { all }: Repositories): readonly Repository[] {
  const patterns = splitList(params.get('repo')).map(glob);
  return patterns.length === 0 ? all : all.filter(({ name }) => patterns.some((matches) => matches(name)));
}

async function fromFile(entry: PathEntry, path: string, resolution: Resolution, depth: number): Promise<Found[]> {
  if (statOf(path) === undefined)
    fail('classpath-missing', `the class path entry ${entry.name} does not exist`, {
      ...entry.place,
      help: `paths start at ${resolution.asker.folder}; build or fetch it first, or remove the entry`,
      phrase: `File does not exist: ${path}`,
    });
  if (!path.endsWith('.lib')) return [{ path, clause: entry }];
  if (depth >= MAX_LIBRARY_DEPTH)
    fail('path-entry', 'this list of bundles includes itself', { file: path, help: 'remove the line that names it' });
  // A `.lib` file lists entries, one a line, and each means its highest version.
  const entries = splitLines(readText(path).text).flatMap((text, index) =>
    text.trimStart().startsWith('#')
      ? []
      : parseClauses(text).map(({ name, params }) => ({
          name,
          params: new Map([['strategy', 'highest'], ...params]),
          place: { file: path, line: index + 1 },
        })),
  );
  return findAll(entries, resolution, depth + 1);
}

/** As in bnd, a pattern may match anywhere in a symbolic name, and only in repositories. */
async function fromPattern(entry: PathEntry, resolution: Resolution): Promise<Found[]> {
  const matches = glob(`*${entry.name}*`);
  const listed = await Promise.all(allowedRepositories(entry, resolution.repositories).map((it) => it.bundles()));
  const names = new Set(listed.flat().map(({ resource }) => resource.symbolicName));
  const entries = [...names].filter((name) => matches(name)).sort(compareText);
  return findAll(
    entries.map((name) => ({ ...entry, name })),
    resolution,
  );
}

async function fromRelease(
  entry: PathEntry,
  { selection }: Extract<Wanted, { kind: 'release' }>,
  offer: Offer | undefined,
  resolution: Resolution,
): Promise<Found[]> {
  const { repositories, scopes } = resolution;
  const only = entry.params.has('repo') ? allowedRepositories(entry, repositories).map(({ name }) => name) : undefined;
  const beatsOffer = ({ version }: Artifact): boolean =>
    offer?.version === undefined ||
    compareVersions(version, offer.version) * { lowest: -1, highest: 1, exact: 0 }[selection.strategy] > 0;
  const artifact = await repositories.select({ ...selection, repositories: only });
  if (artifact === undefined || !beatsOffer(artifact))
    return offer ? offered(offer, entry) : fromNowhere(entry, resolution);
  const { coordinate } = artifact;
  if (scopes && coordinate && entry.name.includes(':'))
    return [{ dependency: { coordinate, exclusions: exclusionsOf(entry), place: entry.place }, clause: entry }];
  return [{ path: await artifact.file(), coordinate, clause: entry }];
}

async function fromNowhere(entry: PathEntry, resolution: Resolution): Promise<Found[]> {
  resolution.report(await notFound(entry, resolution));
  return [];
}

async function find(entry: PathEntry, resolution: Resolution, depth: number): Promise<Found[]> {
  const wanted = wantedBy(entry, resolution.asker.folder);
  const offer = resolution.context.index.offerFor(entry, wanted, resolution.asker);
  if (offer && offer.version === undefined) return offered(offer, entry);
  switch (wanted.kind) {
    case 'file':
      return fromFile(entry, wanted.path, resolution, depth);
    case 'maven':
      return [{ dependency: wanted.dependency, clause: entry }];
    case 'pattern':
      return fromPattern(entry, resolution);
    case 'release':
      return fromRelease(entry, wanted, offer, resolution);
    default:
      return fromNowhere(entry, resolution);
  }
}

/** Side by side, and with every entry's problem reported. */
async function findAll(entries: readonly PathEntry[], resolution: Resolution, depth = 0): Promise<Found[]> {
  const outcomes = await Promise.all(
    entries.map((entry) => collect((report) => find(entry, { ...resolution, report }, depth))),
  );
  return outcomes.flatMap(({ value = [], diagnostics }, position) => {
    for (const it of diagnostics) resolution.report(it.file === undefined ? { ...it, ...entries[position].place } : it);
    return value;
  });
}

const artifactOf = (coordinate: string): string =>
  coordinate.slice(0, coordinate.lastIndexOf(':')).replace(/:jar$/, '');

/** Each artifact takes the place of its entry, and those that come along go to the end. */
async function fetchMaven(found: readonly Found[], { repositories, scopes }: Resolution): Promise<ClasspathEntry[]> {
  const wanted = found.flatMap((it) => ('dependency' in it ? [it.dependency] : []));
  if (wanted.length === 0) return found as ClasspathEntry[];
  if (scopes === undefined) {
    const files = await repositories.fetch(wanted);
    return found.map((it) => {
      if (!('dependency' in it)) return it;
      const { file, coordinate } = files[wanted.indexOf(it.dependency)];
      return { path: file, coordinate, clause: it.clause };
    });
  }
  // As in Maven, the first mention of an artifact decides its version.
  const firsts = new Map(wanted.toReversed().map((it) => [artifactOf(it.coordinate), it]));
  const files = await repositories.classpath(wanted.filter((it) => firsts.get(artifactOf(it.coordinate)) === it));
  const entries = files
    .filter(({ scope }) => scopes.includes(scope))
    .map(({ file, coordinate }) => ({ path: file, coordinate }));
  const named = found.flatMap((it) =>
    'dependency' in it
      ? entries
          .filter(({ coordinate }) => artifactOf(coordinate) === artifactOf(it.dependency.coordinate))
          .map((entry) => ({ ...entry, clause: it.clause }))
      : [it],
  );
  return [...named, ...entries];
}

function withoutRepeats(entries: readonly ClasspathEntry[]): ClasspathEntry[] {
  const byPath = new Map<string, ClasspathEntry>();
  for (const entry of entries) if (!byPath.has(entry.path)) byPath.set(entry.path, entry);
  return [...byPath.values()];
}

export async function resolveEntries(entries: readonly PathEntry[], resolution: Resolution): Promise<ClasspathEntry[]> {
  return withoutRepeats(await fetchMaven(await findAll(entries, resolution), resolution));
}

async function entriesOf(
  context: BuildContext,
  project: Project,
  set: SourceSetName,
  report: Report,
): Promise<PathEntry[]> {
  const { instructions } = project.settings;
  const read = (settings: Settings): PathEntry[] => pathEntries(settings, set);
  const scope = await answeredScope(context, instructions, project, read, { mayAsk: (name) => !name.startsWith('p_') });
  return read(evaluate(instructions, { scope }, report));
}

/** What a Maven-style project's dependencies bring along: their own class paths, behind the project's entries. */
async function broughtAlong(direct: readonly Found[], resolution: Resolution): Promise<ClasspathEntry[]> {
  const brought: ClasspathEntry[] = [];
  for (const entry of direct) {
    if (!('project' in entry) || entry.project === undefined || entry.project.kind === 'bnd') continue;
    // A project that cannot be built reports that itself, and a cycle would never end.
    if (hasErrors(entry.project.diagnostics) || entry.clause?.params.get('transitive') === 'false') continue;
    const theirs = await resolution.context.classpath(entry.project, 'main', () => undefined);
    brought.push(...theirs);
  }
  return brought;
}

export async function resolveClasspath(
  context: BuildContext,
  project: Project,
  set: SourceSetName,
  report: Report,
): Promise<ClasspathEntry[]> {
  const { root } = context.workspace;
  const scopes = project.kind === 'maven' ? ['compile', ...(set === 'test' ? ['runtime'] : [])] : undefined;
  const resolution = { context, asker: project, repositories: await context.repositories(project), report, scopes };
  const entries = [
    ...(project.overrides.classpath ?? []).map((path) => clause(resolvePath(root, path), { version: 'file' })),
    ...(await entriesOf(context, project, 'main', report)),
    ...(set === 'test' ? await entriesOf(context, project, 'test', report) : []),
  ];
  const direct = await findAll(entries, resolution);
  const brought = project.kind === 'maven' ? await broughtAlong(direct, resolution) : [];
  // A dependency's Maven artifacts are mediated with the project's own.
  const inherited = brought.map(({ clause: named, ...entry }): Found => {
    const { coordinate } = entry;
    if (coordinate === undefined) return entry;
    return { dependency: { coordinate, exclusions: named?.name.includes(':') ? exclusionsOf(named) : ['*:*'] } };
  });
  const wired = project.plugin ? await wiredClasspath(project, resolution) : [];
  return withoutRepeats([...(await fetchMaven([...direct, ...inherited], resolution)), ...wired]);
}
