import { isProbing } from '../basis';
import { digestOf } from '../cache';
import type { Connection } from '../connection';
import type { RepositorySpec } from '../declarations';
import { stampOf } from '../jar-facts';
import { noPins, NOTHING, type Lock, type Pins, type Section } from '../lock';
import { systemProperties, type SystemProperties } from './activation';
import { parseCoordinate } from './coordinate';
import { Poms } from './effective-pom';
import { buildListing, type Listing, type ListingInput } from './listing';
import { MavenSource, type SourceOptions } from './source';
import { isMavenRange } from './version';

/** Part of the key. Raise it when a listing's shape or meaning changes. */
const LISTING_FORMAT = 1;

type Pairs = readonly (readonly [string, string])[];

/** A listing, with all that it was worked out from. */
interface StoredListing extends Listing, Record<Section, Pairs> {
  /** Local files and their stamps. */
  readonly files: Pairs;
  /** System properties and the digests of their values. */
  readonly properties: Pairs;
}

function recording(lock: Lock, used: Pins): Lock {
  return {
    mode: lock.mode,
    peek: (section, key) => lock.peek(section, key),
    pinned: (section, key) => lock.pinned(section, key),
    record: (section, key, value) => void used[section].set(key, value),
  };
}

/** Asks again what a range or a snapshot stands for. */
async function choiceNow(key: string, earlier: string, source: MavenSource): Promise<string> {
  const [first, ...ranges] = key.split(' ');
  const coordinate = parseCoordinate(first);
  if (isMavenRange(coordinate.version))
    return (await source.highestIn(coordinate, [coordinate.version, ...ranges])) ?? NOTHING;
  return earlier === NOTHING ? NOTHING : source.lastBuild(coordinate);
}

async function stillHolds(stored: StoredListing, source: MavenSource, system: SystemProperties): Promise<boolean> {
  const { lock, settings } = source.connection;
  const agrees = (section: Section): boolean =>
    stored[section].every(([key, value]) => (lock.peek(section, key) ?? (lock.mode === 'use' && value)) === value);
  const open = stored.choices.filter(([key]) => lock.peek('choices', key) === undefined);
  // What the user named and was missing may have come since.
  const mayHaveGrown = stored.warnings.length > 0 && open.some(([, value]) => value === NOTHING) && !settings().offline;
  return (
    agrees('choices') &&
    agrees('sha256') &&
    !mayHaveGrown &&
    stored.files.every(([path, stamp]) => stampOf(path) === stamp) &&
    stored.properties.every(([name, digest]) => digestOf(system(name) ?? '') === digest) &&
    (await Promise.all(open.map(async ([key, value]) => (await choiceNow(key, value, source)) === value))).every(
      Boolean,
    )
  );
}

function isStoredListing(value: unknown): value is StoredListing {
  const fields = Object(value) as Record<string, unknown>;
  return ['jars', 'warnings', 'choices', 'sha256', 'files', 'properties'].every((key) => Array.isArray(fields[key]));
}

async function record(
  spec: RepositorySpec,
  input: ListingInput,
  connection: Connection,
  options: SourceOptions,
  system: SystemProperties,
): Promise<StoredListing> {
  const [used, files, properties] = [noPins(), new Map<string, string>(), new Map<string, string>()];
  const watch = (path: string): void => void files.set(path, stampOf(path));
  const source = new MavenSource({ ...connection, lock: recording(connection.lock, used) }, { ...options, watch });
  const observed: SystemProperties = (name) => {
    properties.set(name, digestOf(system(name) ?? ''));
    return system(name);
  };
  const listing = await buildListing(spec, input, source, new Poms(source, observed, watch));
  return {
    ...listing,
    choices: [...used.choices],
    sha256: [...used.sha256],
    files: [...files],
    properties: [...properties],
  };
}

/** With a warm cache, finding a symbolic name costs one JSON file, and not a look into every POM and JAR. */
export async function cachedListing(spec: RepositorySpec, input: ListingInput, source: MavenSource): Promise<Listing> {
  const { connection, options } = source;
  const { lock, downloads, settings } = connection;
  const system = systemProperties(settings().env, settings().home, settings().maven.properties);
  // A probe opens no JAR, so its listing is not one to keep.
  if (isProbing()) return buildListing(spec, input, source, new Poms(source, system));
  const places = [options.localRepository ?? settings().localRepository, source.remotes().map(({ remote }) => remote)];
  const key = JSON.stringify([LISTING_FORMAT, spec, input, places]);
  const earlier = lock.mode === 'update' ? undefined : downloads.cache.read('listings', key);
  const holds = isStoredListing(earlier) && (await stillHolds(earlier, source, system));
  const stored = holds ? earlier : await record(spec, input, connection, options, system);
  if (!holds) downloads.cache.write('listings', key, stored);
  for (const section of ['choices', 'sha256'] as const)
    for (const [name, value] of stored[section]) lock.record(section, name, value);
  return stored;
}
