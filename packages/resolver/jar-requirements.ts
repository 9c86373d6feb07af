import { openArchive, type Archive } from '@nx-bnd/archive';
import { at, collect } from '@nx-bnd/diagnostics';
import { isFile, once } from '@nx-bnd/files';
import {
  Headers,
  Namespace,
  parseManifest,
  platformRequirement,
  requirementsOf,
  type Requirement,
  type Resource,
} from '@nx-bnd/osgi';
import type { Stocked } from './stock';

const FIRST_MULTI_RELEASE = 9;
const REPLACEABLE = ['Import-Package', 'Require-Capability'];
/** Through this, an index of bnd's tells the requirements of each release itself. */
const INDEXED_RELEASES = 'bnd.multirelease';

/** Those of the highest supplemental manifest that this release of Java reads, if any (OSGi Core §3.9.3). */
function requirementsOn(release: number, { manifest, entries, origin }: Archive): Requirement[] | undefined {
  if (manifest?.main.get('Multi-Release')?.trim().toLowerCase() !== 'true') return undefined;
  for (let version = release; version >= FIRST_MULTI_RELEASE; version--) {
    const entry = entries.get(`META-INF/versions/${version}/OSGI-INF/MANIFEST.MF`);
    if (entry === undefined) continue;
    const supplement = parseManifest(entry.read(), entry.origin).main;
    const headers = new Headers(manifest.main);
    for (const name of REPLACEABLE) if (supplement.has(name)) headers.set(name, supplement.get(name)!);
    return at({ file: origin }, () => requirementsOf(headers));
  }
  return undefined;
}

function completed({ requirements: listed }: Resource, jar: Archive, release: number): readonly Requirement[] {
  const isIndexed = listed.some(({ namespace }) => namespace === INDEXED_RELEASES);
  const requirements = (isIndexed ? undefined : requirementsOn(release, jar)) ?? listed;
  const filter = jar.manifest?.main.get('Eclipse-PlatformFilter')?.trim();
  if (!filter || requirements.some(({ namespace }) => namespace === Namespace.platform)) return requirements;
  return [...requirements, platformRequirement(filter)];
}

/**
 * Listings leave out supplemental manifests, and bnd's indexes leave out `Eclipse-PlatformFilter`.
 * So these are read from the JAR when the search comes to it.
 */
export async function withRequirementsOfJar(bundle: Stocked, release: number): Promise<Resource> {
  const { resource, localFile, isMultiRelease } = bundle;
  // A JAR that cannot be had is reported by the run that needs it.
  const file = localFile ?? (isMultiRelease ? (await collect(() => bundle.file())).value : undefined);
  if (file === undefined) return resource;
  const complete = once(() => (isFile(file) ? completed(resource, openArchive(file), release) : resource.requirements));
  const { symbolicName, version, capabilities } = resource;
  return {
    symbolicName,
    version,
    capabilities,
    get requirements() {
      return complete();
    },
  };
}
