import { basename, dirname } from 'node:path';
import { jarBytes } from '@nx-bnd/archive';
import { DiagnosticError } from '@nx-bnd/diagnostics';
import { instructionsOf, parseProperties } from '@nx-bnd/instructions';
import { cleanUpVersion } from '@nx-bnd/osgi';
import { isProbing } from '../basis';
import { isSha256, type Cache } from '../cache';
import type { Connection } from '../connection';
import type { RepositorySpec } from '../declarations';
import { asBundle, readJarFacts, stampOf, type ListedBundle } from '../jar-facts';
import { formatCoordinate, type Coordinate } from '../maven/coordinate';
import type { Listing } from '../maven/listing';
import type { Artifact } from '../types';

/** Part of a wrapped JAR's key. Raise it when the same JAR and instructions would give another bundle. */
const FORMAT = 1;

/** What m2e gives a JAR where the location has no instructions. */
const DEFAULT_INSTRUCTIONS = {
  'Bundle-Name': 'Bundle derived from maven artifact ${mvnGroupId}:${mvnArtifactId}:${mvnVersion}',
  version: '${version_cleanup;${mvnVersion}}',
  'Bundle-SymbolicName': 'wrapped.${mvnGroupId}.${mvnArtifactId}',
  'Bundle-Version': '${version}',
  'Import-Package': '*;resolution:=optional',
  'Export-Package': '*;version="${version}";-noimport:=true',
  'DynamicImport-Package': '*',
};

/** What a program prints could change while the wrapped JAR is kept. */
const NO_PROGRAMS = Object.fromEntries(['system', 'system_allow_fail'].map((name) => [name, () => '']));

async function wrap(jar: string, coordinate: Coordinate, { wrapping = '', place }: RepositorySpec): Promise<Buffer> {
  const { group, artifact, version, classifier } = coordinate;
  const own = parseProperties(wrapping, place?.file ?? jar, () => undefined).map(({ key, raw }) => [key, raw]);
  const keys = {
    ...{ mvnGroupId: group, mvnArtifactId: artifact, mvnVersion: version, mvnClassifier: classifier },
    generatedOSGiVersion: cleanUpVersion(version),
    'Bundle-SymbolicName': DEFAULT_INSTRUCTIONS['Bundle-SymbolicName'],
    'Bundle-Version': cleanUpVersion(version),
    ...(own.length > 0 ? Object.fromEntries(own) : DEFAULT_INSTRUCTIONS),
    '-includeresource': `@${basename(jar)}!/!META-INF/(MANIFEST.MF|*.SF|*.RSA|*.DSA|*.EC)`,
  };
  const instructions = instructionsOf(keys, { base: dirname(jar) });
  const { buildBundle } = await import('@nx-bnd/bundler');
  const { value, diagnostics } = await buildBundle({ instructions, scope: { macros: NO_PROGRAMS }, env: {} });
  if (value) return jarBytes(value.entries, value.jarOptions);
  const problem = diagnostics.find(({ severity }) => severity === 'error')!;
  throw new DiagnosticError({
    ...problem,
    ...place,
    message: `${group}:${artifact} cannot be made a bundle: ${problem.message}`,
  });
}

async function wrappedFile(jar: string, coordinate: Coordinate, spec: RepositorySpec, cache: Cache): Promise<string> {
  const key = JSON.stringify(['wrapped', FORMAT, jar, stampOf(jar), spec.wrapping]);
  const earlier = cache.read('listings', key);
  const kept = isSha256(earlier) ? cache.find(earlier, basename(jar)) : undefined;
  const { path, sha256 } = kept ?? cache.store(await wrap(jar, coordinate, spec), basename(jar));
  if (!kept) cache.write('listings', key, sha256);
  return path;
}

/** The bundles of a target definition's Maven location: without what it excludes, and with its plain JARs wrapped. */
export async function ofTarget(
  spec: RepositorySpec,
  jars: Listing['jars'],
  files: readonly Artifact[],
  bundles: ListedBundle[],
  { downloads, report }: Connection,
): Promise<ListedBundle[]> {
  if (spec.definedIn === undefined || isProbing()) return bundles;
  const all = [...bundles];
  for (const [position, { coordinate, facts }] of spec.wrapping === undefined ? [] : jars.entries()) {
    const label = formatCoordinate(coordinate);
    if (facts.symbolicName || facts.fault || coordinate.extension !== 'jar' || spec.excluded?.includes(label)) continue;
    const path = await wrappedFile(await files[position].file(), coordinate, spec, downloads.cache);
    all.push(...asBundle({ repository: spec.name, label, facts: readJarFacts(path), file: async () => path }, report));
  }
  return all.filter(({ label }) => !spec.excluded?.includes(label));
}
