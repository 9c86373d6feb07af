import type { Archive } from '@nx-bnd/archive';
import { at } from '@nx-bnd/diagnostics';
import { parseClauses, parseLooseVersion, splitList, ZERO_VERSION, type Clause, type Version } from '@nx-bnd/osgi';

export interface ExportedPackage {
  readonly name: string;
  readonly version: Version;
  /** Marked `x-internal` or `x-friends`. */
  readonly isInternal: boolean;
  /** The simple names that `x-provider-type` lists. */
  readonly providerTypes: readonly string[];
}

export function versionOf(text: string | undefined): Version {
  return parseLooseVersion(text ?? '') ?? ZERO_VERSION;
}

export function headerClauses(archive: Archive, header: string): Clause[] {
  return at({ file: archive.origin }, () => parseClauses(archive.manifest?.main.get(header)));
}

/** Of a package that is exported twice, the first clause counts. */
export function exportsOf(archive: Archive): Map<string, ExportedPackage> {
  const exports = new Map<string, ExportedPackage>();
  for (const { name, params } of headerClauses(archive, 'Export-Package'))
    if (!exports.has(name))
      exports.set(name, {
        name,
        version: versionOf(params.get('version') ?? params.get('specification-version')),
        isInternal: params.get('x-internal:') === 'true' || params.has('x-friends:'),
        providerTypes: splitList(params.get('x-provider-type:')),
      });
  return exports;
}
