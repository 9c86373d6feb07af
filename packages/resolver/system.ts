import { at, fail } from '@nx-bnd/diagnostics';
import type { Settings } from '@nx-bnd/instructions';
import { findJdk } from '@nx-bnd/jdk';
import {
  Namespace,
  packageCapability,
  providedCapability,
  ZERO_VERSION,
  type Capability,
  type Resource,
  platformCapabilities,
} from '@nx-bnd/osgi';
import { javaCapabilities, javaRelease } from './java';
import { nameOf, versionOf } from './matching';
import { runProperties } from './properties';

const SYSTEM_BUNDLE = 'system.bundle';
const NAMING: readonly string[] = [Namespace.identity, Namespace.bundle, Namespace.host];

/** The release of `-runee`, or else of the installed JDK. */
function releaseOf(settings: Settings): number {
  const name = settings.get('-runee')?.trim();
  const { file, line } = settings.definition('-runee') ?? (settings.instructions as { file?: string; line?: number });
  return (
    (name ? javaRelease(name) : findJdk()?.feature) ??
    fail(
      'run-ee',
      name ? `-runee: ${name} is not a release of Java SE` : '-runee is not set, and no JDK is installed',
      {
        file,
        line,
        help: 'write it like `-runee: JavaSE-17` or `-runee: JavaSE-1.8`',
      },
    )
  );
}

/** What bundles on the framework's class path, or in a distro, add to the system. */
function lentCapabilities(resources: readonly Resource[]): Capability[] {
  return resources.flatMap(({ capabilities, symbolicName }) =>
    capabilities.filter((it) => !NAMING.includes(it.namespace) || nameOf(it) !== symbolicName),
  );
}

export interface SystemParts {
  readonly framework?: Resource;
  readonly runpath: readonly Resource[];
  /** If there are any, they stand in for the framework, Java and the system packages. */
  readonly distro: readonly Resource[];
}

/** The system bundle as the run will have it. */
export function systemResource(settings: Settings, { framework, runpath, distro }: SystemParts): Resource {
  const identity = {
    symbolicName: framework?.symbolicName ?? SYSTEM_BUNDLE,
    version: framework?.version ?? ZERO_VERSION,
  };
  const declared = (key: string): Capability[] =>
    settings.merged(key).map((clause) => at(clause.place, () => providedCapability(clause)));
  const names = [...new Set([identity.symbolicName, SYSTEM_BUNDLE])];
  const capabilities = [
    ...NAMING.map((namespace) => ({
      namespace,
      attributes: new Map(
        Object.entries({ [namespace]: names, version: identity.version, 'bundle-version': identity.version }),
      ),
      directives: new Map<string, string>(),
    })),
    ...declared('-runprovidedcapabilities'),
    ...(distro.length > 0
      ? lentCapabilities(distro)
      : [
          ...lentCapabilities([...(framework ? [framework] : []), ...runpath]),
          ...javaCapabilities(releaseOf(settings)),
          ...settings.merged('-runsystempackages').map((it) => at(it.place, () => packageCapability(it, identity))),
          ...declared('-runsystemcapabilities'),
        ]),
  ];
  const machine = platformCapabilities(runProperties(settings)).filter(
    ({ namespace }) => !capabilities.some((capability) => capability.namespace === namespace),
  );
  return { ...identity, capabilities: [...capabilities, ...machine], requirements: [] };
}

/** The release of Java SE that the system bundle offers, or 0 if it offers none. */
export function javaReleaseOf({ capabilities }: Resource): number {
  const offered = capabilities.filter((it) => it.namespace === Namespace.ee && nameOf(it) === 'JavaSE').map(versionOf);
  return Math.max(0, ...offered.map(({ major, minor }) => (major === 1 ? minor : major)));
}
