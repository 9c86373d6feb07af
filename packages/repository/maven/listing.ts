import { readFileSync } from 'node:fs';
import { at, fail, warning, type Diagnostic, type Place } from '@nx-bnd/diagnostics';
import { decodeText, splitLines } from '@nx-bnd/files';
import { shown } from '../address';
import { isProbing } from '../basis';
import type { RepositorySpec } from '../declarations';
import type { Document } from '../downloads';
import { readJarFacts, type JarFacts } from '../jar-facts';
import { hasCode, placed } from '../failures';
import type { RepositoryOptions } from '../types';
import { checked, formatCoordinate, parseCoordinate, pomOf, type Coordinate } from './coordinate';
import { toDependency, type Poms } from './effective-pom';
import { isTransitive, MAX_ARTIFACTS, tooManyArtifacts } from './mediation';
import type { MavenSource } from './source';

/** What a `.mvn` index or a POM lists. It is stored as JSON. */
export interface Listing {
  readonly jars: readonly { readonly coordinate: Coordinate; readonly facts: JarFacts }[];
  readonly warnings: readonly Diagnostic[];
}

export interface Wanted {
  readonly coordinate: Coordinate;
  /** Given where the user named it, so that its absence is worth a warning. */
  readonly place?: Place;
}

/** One coordinate a line, with `#` comments and macros. */
export function readMvnIndex(bytes: Buffer, file: string, expand: RepositoryOptions['expand']): Wanted[] {
  return splitLines(decodeText(bytes).text).flatMap((line, index) => {
    const place = { file, line: index + 1 };
    const written = line.replace(/#.*/, '').trim();
    const text = expand && written.includes('$') ? expand(written, place).trim() : written;
    return text === '' ? [] : [{ coordinate: at(place, () => parseCoordinate(text)), place }];
  });
}

/** What a repository's declaration leads to, before any POM is read. */
export interface ListingInput {
  readonly named: readonly Wanted[];
  readonly poms: readonly Document[];
}

export async function readListingInput(
  { listing = {}, place = {}, name }: RepositorySpec,
  open: (url: URL) => Promise<Document | undefined>,
  expand: RepositoryOptions['expand'],
): Promise<ListingInput> {
  const missing = (url: URL): never =>
    fail('repository-missing', `the index ${shown(url)} of the repository ${name} does not exist`, {
      ...place,
      help: 'correct its path',
    });
  const indexes = (listing.files ?? []).map(async (url) => {
    const file = (await open(url)) ?? (listing.mayLackFiles ? undefined : missing(url));
    // Macros can read files and run commands, which a server's file must not.
    return file ? readMvnIndex(readFileSync(file.path), shown(url), url.protocol === 'file:' ? expand : undefined) : [];
  });
  const poms = (listing.poms ?? []).map(async (url) => (await open(url)) ?? missing(url));
  const inline = (listing.coordinates ?? []).map((text) => ({
    coordinate: at(place, () => parseCoordinate(text)),
    place,
  }));
  const [named, documents] = await Promise.all([Promise.all(indexes), Promise.all(poms)]);
  return { named: [...named.flat(), ...inline], poms: documents };
}

/** The faults of one artifact, as opposed to those of the connection or the lock file. */
const FAULTS_OF_ARTIFACT = ['artifact-not-found', 'bad-coordinate', 'pom-invalid', 'xml-syntax'];

/**
 * Fetches all that is listed. As in bnd, a POM lists every version that its compile and runtime dependencies reach,
 * optional and excluded ones too: choosing among them is left to `-buildpath` and the resolver.
 */
export async function buildListing(
  spec: RepositorySpec,
  input: ListingInput,
  source: MavenSource,
  poms: Poms,
): Promise<Listing> {
  const { revisions = [], transitive = false, dependencyManagement = false } = spec.listing ?? {};
  const jars: Listing['jars'][number][] = [];
  const warnings: Diagnostic[] = [];
  const seen = new Set<string>();

  const list = async ({ coordinate: written, place }: Wanted, follows: boolean): Promise<Wanted[]> => {
    const coordinate = (await source.settle(checked(written))) ?? source.notFound([{ coordinate: written }]);
    const [file, pom] = await Promise.all([
      coordinate.extension === 'pom' ? undefined : source.optionalFile(coordinate),
      follows ? poms.of(coordinate).catch((thrown) => void passOver(thrown, place)) : undefined,
    ]);
    if (file)
      jars.push({ coordinate, facts: coordinate.extension === 'jar' && !isProbing() ? readJarFacts(file.path) : {} });
    const moved = pom?.relocation && { ...coordinate, ...pom.relocation };
    const needsNoFile = moved || pom?.packaging === 'pom' || (coordinate.extension === 'pom' && (pom || !follows));
    if (!file && !needsNoFile) source.notFound([{ coordinate }]);
    return moved ? [{ coordinate: moved, place }] : (pom?.dependencies ?? []).filter(isTransitive);
  };
  const passOver = (thrown: unknown, place: Place | undefined): [] => {
    if (!hasCode(thrown, ...FAULTS_OF_ARTIFACT)) throw thrown;
    const { message, details } = thrown.diagnostic;
    const help = 'correct or remove the entry; if the lock file notes it as missing, run `nx-bnd lock --update`';
    if (place) warnings.push(warning('listing-incomplete', `${spec.name}: ${message}`, { ...place, details, help }));
    return [];
  };
  const visit = async (wanted: Wanted, follows: boolean): Promise<void> => {
    const key = formatCoordinate(wanted.coordinate);
    if (seen.has(key)) return;
    if (seen.add(key).size > MAX_ARTIFACTS) tooManyArtifacts();
    const next = await placed(wanted.place, () => list(wanted, follows)).catch((thrown) =>
      passOver(thrown, wanted.place),
    );
    await Promise.all(next.map((it) => visit(it, follows)));
  };

  const roots: Wanted[] = [];
  for (const { path, url } of input.poms) {
    const { dependencies, managed } = await poms.ofFile(path, url.protocol === 'file:');
    const all = [...dependencies, ...(dependencyManagement ? managed.map((it) => toDependency(it)) : [])];
    roots.push(
      ...all.filter(isTransitive).map(({ coordinate, place }) => ({ coordinate, place: place ?? spec.place ?? {} })),
    );
  }
  for (const text of revisions) {
    const place = spec.place ?? {};
    const coordinate = at(place, () => parseCoordinate(text));
    const direct = transitive ? [] : ((await poms.of(pomOf(coordinate)))?.dependencies ?? []).filter(isTransitive);
    roots.push({ coordinate, place }, ...direct);
  }
  const trees = transitive ? roots.map(({ coordinate }) => ({ coordinate, exclusions: [] })) : [];
  await source.mvn.expecting(trees, () =>
    Promise.all([...input.named.map((it) => visit(it, false)), ...roots.map((it) => visit(it, transitive))]),
  );
  const byCoordinate = new Map(jars.map((jar) => [formatCoordinate(jar.coordinate), jar]));
  return { jars: [...byCoordinate.keys()].sort().flatMap((key) => byCoordinate.get(key) ?? []), warnings };
}
