import { collect, fail, type Report } from '@nx-bnd/diagnostics';
import { compareText } from '@nx-bnd/files';
import { glob } from '@nx-bnd/instructions';
import { compareVersions, splitList } from '@nx-bnd/osgi';
import {
  buildRepositoriesOf,
  exclusionsOf,
  selectionOf,
  wantedBy,
  type Asker,
  type ClasspathEntry,
  type Offer,
  type PathEntry,
} from '@nx-bnd/project';
import type { Artifact, MavenDependency, Repositories, Repository, Selection } from '@nx-bnd/repository';
import type { BuildContext } from '../context';
import { bundlesIn } from './listing';
import { notFound } from './not-found';

export interface Resolution {
  readonly context: BuildContext;
  readonly asker: Asker;
  readonly repositories: Repositories;
  readonly report: Report;
  /** The Maven scopes whose dependencies come along. Without it, an artifact comes alone. */
  readonly scopes?: readonly string[];
}

/** A Maven artifact is fetched later, with all the others. */
export type Found = ClasspathEntry | { readonly dependency: MavenDependency; readonly clause?: PathEntry };

function offered({ project, paths }: Offer, clause: PathEntry): Found[] {
  return paths.map((path) => ({ path, project, clause }));
}

/** `repo=` holds globs of repositories' names. */
function allowedRepositories({ params }: PathEntry, { all }: Pick<Repositories, 'all'>): readonly Repository[] {
  const patterns = splitList(params.get('repo')).map(glob);
  return patterns.length === 0 ? all : all.filter(({ name }) => patterns.some((matches) => matches(name)));
}

/** `selection`, kept to the repositories that the entry allows. */
export function restricted(selection: Selection, entry: PathEntry, repositories: Pick<Repositories, 'all'>): Selection {
  const only = entry.params.has('repo') ? allowedRepositories(entry, repositories).map(({ name }) => name) : undefined;
  return { ...selection, repositories: only };
}

function fromFile(entry: PathEntry, path: string, { asker, context }: Resolution): Found[] {
  if (context.finds(path)) return [{ path, clause: entry }];
  return fail('classpath-missing', `the class path entry ${entry.name} does not exist`, {
    ...entry.place,
    help: `paths start at ${asker.folder}; build or fetch it first, or remove the entry`,
    phrase: `File does not exist: ${path}`,
  });
}

/** As in bnd, a pattern finds no project, and in an index it may match anywhere in a symbolic name. */
async function fromPattern(entry: PathEntry, resolution: Resolution): Promise<Found[]> {
  const matching = async (repository: Repository): Promise<string[]> => {
    const matches = glob(repository.kind === 'folder' ? entry.name : `*${entry.name}*`);
    return (await bundlesIn([repository])).map(({ resource }) => resource.symbolicName).filter((name) => matches(name));
  };
  const names = await Promise.all(allowedRepositories(entry, resolution.repositories).map(matching));
  const found = [...new Set(names.flat())].sort(compareText).map((name) => {
    const named = { ...entry, name };
    return fromRelease(named, selectionOf(named), undefined, resolution);
  });
  return (await Promise.all(found)).flat();
}

async function fromRelease(
  entry: PathEntry,
  selection: Selection,
  offer: Offer | undefined,
  resolution: Resolution,
): Promise<Found[]> {
  const { repositories, scopes } = resolution;
  const beatsOffer = ({ version }: Artifact): boolean =>
    offer?.version === undefined ||
    compareVersions(version, offer.version) * { lowest: -1, highest: 1, exact: 0 }[selection.strategy] > 0;
  const artifact = await repositories.select(restricted(selection, entry, repositories));
  // What an earlier build has put there has an older time stamp, and would be the lowest.
  const isOwnCopy = ({ repository }: Artifact): boolean =>
    offer !== undefined && buildRepositoriesOf(offer.project).some(({ name }) => name === repository);
  if (artifact === undefined || !beatsOffer(artifact) || isOwnCopy(artifact))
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

async function find(entry: PathEntry, resolution: Resolution): Promise<Found[]> {
  const wanted = wantedBy(entry, resolution.asker.folder);
  const offer = resolution.context.index.offerFor(entry, wanted, resolution.asker);
  if (offer && offer.version === undefined) return offered(offer, entry);
  switch (wanted.kind) {
    case 'file':
      return fromFile(entry, wanted.path, resolution);
    case 'maven':
      return [{ dependency: wanted.dependency, clause: entry }];
    case 'pattern':
      return fromPattern(entry, resolution);
    case 'release':
      return fromRelease(entry, wanted.selection, offer, resolution);
    default:
      return fromNowhere(entry, resolution);
  }
}

/** Side by side, and with every entry's problem reported. */
export async function findAll(entries: readonly PathEntry[], resolution: Resolution): Promise<Found[]> {
  const outcomes = await Promise.all(
    entries.map((entry) => collect((report) => find(entry, { ...resolution, report }))),
  );
  return outcomes.flatMap(({ value = [], diagnostics }, position) => {
    for (const it of diagnostics) resolution.report(it.file === undefined ? { ...it, ...entries[position].place } : it);
    return value;
  });
}

const artifactOf = (coordinate: string): string =>
  coordinate.slice(0, coordinate.lastIndexOf(':')).replace(/:jar$/, '');

/** As in Maven, the first mention of an artifact decides its version. */
export function firstMentions(wanted: readonly MavenDependency[]): MavenDependency[] {
  const seen = new Set<string>();
  return wanted.filter(({ coordinate }) => seen.size < seen.add(artifactOf(coordinate)).size);
}

/** Each artifact takes the place of its entry, and those that come along go to the end. */
export async function fetchMaven(
  found: readonly Found[],
  { repositories, scopes }: Resolution,
): Promise<ClasspathEntry[]> {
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
  const files = await repositories.classpath(firstMentions(wanted));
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

export function withoutRepeats(entries: readonly ClasspathEntry[]): ClasspathEntry[] {
  const byPath = new Map<string, ClasspathEntry>();
  for (const entry of entries) if (!byPath.has(entry.path)) byPath.set(entry.path, entry);
  return [...byPath.values()];
}

export async function resolveEntries(entries: readonly PathEntry[], resolution: Resolution): Promise<ClasspathEntry[]> {
  return withoutRepeats(await fetchMaven(await findAll(entries, resolution), resolution));
}
