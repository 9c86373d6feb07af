import type { Archive } from '@nx-bnd/archive';
import { warning, type Report } from '@nx-bnd/diagnostics';
import type { PlacedClause } from '@nx-bnd/instructions';
import { parseLooseVersion, parseRange, rangeIncludes, ZERO_VERSION } from '@nx-bnd/osgi';
import { headerOf } from '../classpath';
import { packageOfFolder } from '../package-names';
import type { Build } from '../types';

function findBundle(
  { name, params, place }: PlacedClause,
  header: string,
  { classpath }: Build,
  report: Report,
): Archive | undefined {
  if (name === 'system.bundle') return undefined;
  const range = parseRange(params.get('bundle-version') ?? '0');
  const found = classpath.archives.find((archive) => {
    if (headerOf(archive, 'Bundle-SymbolicName')[0]?.name !== name) return false;
    return (
      range &&
      rangeIncludes(range, parseLooseVersion(archive.manifest?.main.get('Bundle-Version') ?? '') ?? ZERO_VERSION)
    );
  });
  if (found === undefined && range !== undefined)
    report(
      warning('bundle-not-on-classpath', `${header} names ${name}, and no bundle on the class path matches it`, {
        ...place,
        help: 'put it on the class path, so that its packages are not imported as well',
        phrase: `Host ${name}=${[...params].map(([key, value]) => `${key}=${value}`).join(';')} for this fragment/require bundle cannot be found on the classpath`,
      }),
    );
  return found;
}

/** The packages that reach the bundle without an import: all of its host's, and the exports of required bundles. */
export function packagesOfOtherBundles(build: Build, report: Report): Set<string> {
  const { settings } = build;
  const hosts = settings
    .clauses('Fragment-Host')
    .slice(0, 1)
    .flatMap((host) => findBundle(host, 'Fragment-Host', build, report) ?? []);
  const required = settings
    .clauses('Require-Bundle')
    .flatMap((bundle) => findBundle(bundle, 'Require-Bundle', build, report) ?? []);
  return new Set([
    ...hosts.flatMap(({ folders }) => [...folders.keys()].map(packageOfFolder)),
    ...required.flatMap((archive) => headerOf(archive, 'Export-Package').map(({ name }) => name)),
  ]);
}
