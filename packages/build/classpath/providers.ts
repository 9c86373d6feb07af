import { remembered } from '@nx-bnd/files';
import {
  compareVersions,
  nameOf,
  Namespace,
  platformCapabilities,
  PROCESSORS,
  requirement as requirementOf,
  satisfies,
  SYSTEMS,
  versionOf,
  wantedName,
  type Capability,
  type Requirement,
  type Resource,
} from '@nx-bnd/osgi';
import { WIRING } from '@nx-bnd/project';

/** The framework that Eclipse's plug-ins run on. */
export const SYSTEM_BUNDLE = 'org.eclipse.osgi';

const INDEXED = [...WIRING, Namespace.identity];

/** The framework answers to `system.bundle` too (OSGi Core §4.6). Where there is none, the JDK is all that it offers. */
export function unaliased(requirement: Requirement): Requirement {
  const { namespace, directives } = requirement;
  if (namespace === Namespace.package || wantedName(requirement) !== 'system.bundle') return requirement;
  const filter = directives.get('filter')!.replace('=system.bundle)', `=${SYSTEM_BUNDLE})`);
  return requirementOf(namespace, { filter, resolution: 'optional' });
}

export function wiringRequirements({ requirements }: Resource): Requirement[] {
  return requirements.filter(({ namespace }) => INDEXED.includes(namespace)).map(unaliased);
}

export function provides({ capabilities }: Resource, requirement: Requirement, matches = satisfies): boolean {
  return capabilities.some((it) => it.namespace === requirement.namespace && matches(requirement, it));
}

/** Whether its `Eclipse-PlatformFilter`, if it has one, lets it run there. */
export function runsOn({ requirements }: Resource, platform: Capability): boolean {
  return requirements.every((it) => it.namespace !== Namespace.platform || satisfies(it, platform));
}

let machine: Capability | undefined;

export function thisPlatform(): Capability {
  return (machine ??= platformCapabilities(new Map())[1]);
}

/** This machine, unless the plug-in is only for others. */
export function platformFor(plugin: Resource): Capability {
  if (runsOn(plugin, thisPlatform())) return thisPlatform();
  const others = SYSTEMS.flatMap(({ eclipse: os }) =>
    PROCESSORS.map(
      ({ eclipse: arch }) =>
        platformCapabilities(
          new Map([
            ['osgi.os', os],
            ['osgi.arch', arch],
          ]),
        )[1],
    ),
  );
  return others.find((it) => runsOn(plugin, it)) ?? thisPlatform();
}

export interface Provider {
  readonly resource: Resource;
}

/** The plug-ins of the workspace or of the repositories, by what they offer. */
export class Providers<T extends Provider> {
  private readonly offers = new Map<string, { capability: Capability; provider: T }[]>();
  private readonly fragments = new Map<string | undefined, { host: Requirement; provider: T }[]>();

  constructor(providers: Iterable<T>) {
    for (const provider of providers) {
      const { capabilities, requirements } = provider.resource;
      for (const capability of capabilities.filter(({ namespace }) => INDEXED.includes(namespace)))
        remembered(this.offers, `${capability.namespace}=${nameOf(capability)}`, () => []).push({
          capability,
          provider,
        });
      for (const host of requirements.filter(({ namespace }) => namespace === Namespace.host).map(unaliased))
        remembered(this.fragments, wantedName(host), () => []).push({ host, provider });
    }
  }

  /** In a framework's order (OSGi Core §3.8): itself first, since it is always resolved, and then by version. */
  of(requirement: Requirement, platform: Capability, matches = satisfies): T[] {
    const offers = this.offers.get(`${requirement.namespace}=${wantedName(requirement)}`) ?? [];
    const rank = ({ resource }: T): number =>
      !runsOn(resource, platform) ? 2 : resource.symbolicName === SYSTEM_BUNDLE ? 0 : 1;
    return offers
      .filter(({ capability }) => matches(requirement, capability))
      .sort(
        (left, right) =>
          rank(left.provider) - rank(right.provider) ||
          compareVersions(versionOf(right.capability), versionOf(left.capability)) ||
          compareVersions(right.provider.resource.version, left.provider.resource.version),
      )
      .map(({ provider }) => provider);
  }

  /** The highest version of each fragment that attaches to `host` there. */
  fragmentsOf(host: Resource, platform: Capability): T[] {
    const attached = (this.fragments.get(host.symbolicName) ?? [])
      .filter((it) => provides(host, it.host) && runsOn(it.provider.resource, platform))
      .map(({ provider }) => provider)
      .sort((left, right) => compareVersions(left.resource.version, right.resource.version));
    return [...new Map(attached.map((it) => [it.resource.symbolicName, it])).values()];
  }
}

/**
 * Whether what is wired to a host with `Eclipse-ExtensibleAPI` may get classes from this fragment. A fragment that
 * exports nothing adds to the host's packages, which counts only where it is the host's part for one platform.
 */
export function extendsApi({ capabilities, requirements }: Resource, wire: Requirement): boolean {
  if (requirements.some(({ namespace }) => namespace === Namespace.platform)) return true;
  const exported = capabilities.filter(({ namespace }) => namespace === Namespace.package);
  return exported.some((it) => wire.namespace !== Namespace.package || nameOf(it) === wantedName(wire));
}
