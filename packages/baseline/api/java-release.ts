import { Namespace, parseExecutionEnvironment, splitList } from '@nx-bnd/osgi';
import { headerClauses } from './exports';
import type { Release } from './release';

const FIRST_CLASS_VERSION = 44;

/** `1.8` is Java 8. */
function featureOf(version: string): number {
  return Number.parseInt(version.replace(/^1\./, ''), 10);
}

/** The lowest among the alternatives of a header, or 0. */
function declaredRelease({ archive }: Release): number {
  const filters = headerClauses(archive, 'Require-Capability')
    .filter(({ name }) => name === Namespace.ee)
    .map(({ params }) => params.get('filter:') ?? '');
  const versions = [
    ...filters.flatMap((filter) => [...filter.matchAll(/\(version>?=([\d.]+)\)/g)].map(([, version]) => version)),
    ...splitList(archive.manifest?.main.get('Bundle-RequiredExecutionEnvironment'))
      .map(parseExecutionEnvironment)
      .flatMap(({ name, version }) => (name.startsWith('JavaSE') && version ? [version] : [])),
  ];
  return versions.length === 0 ? 0 : Math.min(...versions.map(featureOf));
}

/** The Java release that a bundle needs: the one in its manifest, or that of its API's classes. 0 if neither tells. */
export function javaReleaseOf(release: Release, packages: readonly string[]): number {
  const types = packages.flatMap((name) => [...(release.package(name)?.types.values() ?? [])]);
  return types.reduce((most, { file }) => Math.max(most, file.major - FIRST_CLASS_VERSION), declaredRelease(release));
}
