import { bytesEntry, type Archive, type Entries, type Entry } from '@nx-bnd/archive';
import { Headers, MANIFEST_PATH, symbolicNameIn, writeManifest } from '@nx-bnd/osgi';
import { localiser } from './localised';

/** The bundle in which Eclipse looks for the sources of `binary`. `roots` holds each library's sources, by its name. */
export function sourceBundle(
  binary: Archive,
  roots: ReadonlyMap<string, Entries>,
  others: Entries,
): Map<string, Entry> {
  const headers = binary.manifest!.main;
  const localise = localiser(binary.entries, headers.get('Bundle-Localization') ?? 'OSGI-INF/l10n/bundle');
  const name = symbolicNameIn(headers)!;
  const version = headers.get('Bundle-Version') ?? '0.0.0';
  const folderOf = (library: string): string => (library === '.' ? '.' : `${library.replace(/\.jar$|\/$/, '')}src`);
  const entries = new Map(others);
  for (const [library, sources] of roots)
    for (const [path, entry] of sources) entries.set(library === '.' ? path : `${folderOf(library)}/${path}`, entry);
  const oneLine = (header: string): string | undefined => localise(headers.get(header))?.replace(/\s+/g, ' ');
  const vendor = oneLine('Bundle-Vendor');
  const main = new Headers([
    ['Manifest-Version', '1.0'],
    ['Bundle-ManifestVersion', '2'],
    ['Bundle-SymbolicName', `${name}.source`],
    ['Bundle-Version', version],
    ['Bundle-Name', `${oneLine('Bundle-Name') ?? name} Source`],
    ['Eclipse-SourceBundle', `${name};version="${version}";roots:="${[...roots.keys()].map(folderOf).join(',')}"`],
  ]);
  if (vendor) main.set('Bundle-Vendor', vendor);
  return entries.set(MANIFEST_PATH, bytesEntry(writeManifest({ main, sections: new Map() }), MANIFEST_PATH));
}
