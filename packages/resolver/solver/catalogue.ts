import { DiagnosticError } from '@nx-bnd/diagnostics';
import { compareText } from '@nx-bnd/files';
import { compareVersions, Namespace, type Requirement, type Resource } from '@nx-bnd/osgi';
import { append, obtain } from '../collections';
import {
  effectiveTime,
  filterOf,
  isFragment,
  isReexport,
  label,
  nameAttribute,
  nameOf,
  satisfies,
  valuesOf,
  versionOf,
  wantedName,
} from '../matching';
import type { Offer, Problem } from '../model';

/** Lower is better. It decides before versions do. */
export type Rank = (resource: Resource) => number;

/** What Java or the machine lacks says more than the imports that then fail too, so it is looked at first. */
const FIRST_CHECKED: readonly string[] = [Namespace.platform, Namespace.native, Namespace.ee, Namespace.host];

/** bnd's order among providers. */
function compareOffers(left: Offer, right: Offer): number {
  return (
    compareText(nameOf(right.capability), nameOf(left.capability)) ||
    compareVersions(versionOf(right.capability), versionOf(left.capability)) ||
    (left.capability.namespace === Namespace.package
      ? 0
      : right.capability.attributes.size - left.capability.attributes.size) ||
    compareText(right.resource.symbolicName, left.resource.symbolicName) ||
    compareVersions(right.resource.version, left.resource.version)
  );
}

/** Its requirements. A filter that cannot be parsed fails here, where it is known whose it is. */
function readable(resource: Resource): readonly Requirement[] {
  try {
    resource.requirements.forEach(filterOf);
    return resource.requirements;
  } catch (thrown) {
    if (!(thrown instanceof DiagnosticError)) throw thrown;
    const help = `correct that bundle, or put bnd.identity;id=${resource.symbolicName} in -runblacklist`;
    throw new DiagnosticError({ ...thrown.diagnostic, message: `in ${label(resource)}, ${thrown.message}`, help });
  }
}

/** Answers who provides what. It reads the requirements of as few resources as it can. */
export class Catalogue {
  private readonly byNamespace = new Map<string, Offer[]>();
  private readonly byName = new Map<string, Map<string, Offer[]>>();
  private readonly offers = new Map<Requirement, Offer[]>();
  private readonly requirements = new Map<Resource, Requirement[]>();
  private readonly exposed = new Map<Resource, Set<string>>();
  private fragmentsByHost?: Map<Resource, Resource[]>;

  constructor(
    readonly problem: Problem,
    readonly rank: Rank = () => 0,
  ) {
    for (const resource of [problem.system, ...problem.resources])
      for (const capability of resource.capabilities)
        append(this.byNamespace, capability.namespace, { resource, capability });
  }

  /** Those that count in this run. */
  requirementsOf(resource: Resource): readonly Requirement[] {
    const { isEffective = (requirement) => effectiveTime(requirement) === 'resolve' } = this.problem;
    const place = ({ namespace }: Requirement): number => (FIRST_CHECKED.includes(namespace) ? 0 : 1);
    return obtain(this.requirements, resource, () =>
      readable(resource)
        .filter((requirement) => requirement.directives.get('resolution') !== 'dynamic' && isEffective(requirement))
        .sort((left, right) => place(left) - place(right)),
    );
  }

  /** All that bear the name that a requirement asks for, whether they satisfy it or not. */
  namesakes(requirement: Requirement): readonly Offer[] {
    const name = wantedName(requirement);
    if (name === undefined) return this.byNamespace.get(requirement.namespace) ?? [];
    const names = this.namesIn(requirement.namespace);
    return [...(names.get(name) ?? []), ...(names.get('') ?? [])];
  }

  /** Under the empty name stand capabilities whose name is a number or a version, which has many spellings. */
  namesIn(namespace: string): ReadonlyMap<string, readonly Offer[]> {
    return obtain(this.byName, namespace, () => {
      const names = new Map<string, Offer[]>();
      for (const offer of this.byNamespace.get(namespace) ?? [])
        for (const name of valuesOf(offer.capability, nameAttribute(namespace)))
          append(names, typeof name === 'string' ? name : '', offer);
      return names;
    });
  }

  /** The best first: the system's, the requirer's own, those of `-resolve.preferences`, then by rank and version. */
  offersFor(requirement: Requirement, requirer: Resource): readonly Offer[] {
    const { system, preferences = [], isRejected } = this.problem;
    const standing = ({ resource }: Offer): number => {
      if (resource === system || resource === requirer) return resource === system ? -2 : -1;
      const preference = preferences.indexOf(resource.symbolicName);
      return preference >= 0 ? preference : preferences.length + this.rank(resource);
    };
    const matching = obtain(this.offers, requirement, () =>
      this.namesakes(requirement).filter((offer) => satisfies(requirement, offer.capability) && !isRejected?.(offer)),
    );
    return [...matching].sort((left, right) => standing(left) - standing(right) || compareOffers(left, right));
  }

  hostRequirement(fragment: Resource): Requirement | undefined {
    return readable(fragment).find(({ namespace }) => namespace === Namespace.host);
  }

  hostsOf(fragment: Resource): readonly Offer[] {
    const requirement = this.hostRequirement(fragment);
    return requirement ? this.offersFor(requirement, fragment) : [];
  }

  /** The fragments that could attach to it. */
  fragmentsOf(host: Resource): readonly Resource[] {
    if (this.fragmentsByHost === undefined) {
      this.fragmentsByHost = new Map();
      for (const fragment of this.problem.resources.filter(isFragment))
        for (const { resource } of this.hostsOf(fragment)) append(this.fragmentsByHost, resource, fragment);
    }
    return this.fragmentsByHost.get(host) ?? [];
  }

  /** Every package that requiring `bundle` could make visible, under any wiring. */
  packagesThrough(bundle: Resource): ReadonlySet<string> {
    return obtain(this.exposed, bundle, () => {
      const packages = new Set<string>();
      const reached = new Set([bundle]);
      for (const host of reached)
        for (const part of [host, ...this.fragmentsOf(host)]) {
          for (const capability of part.capabilities)
            if (capability.namespace === Namespace.package) packages.add(nameOf(capability));
          for (const requirement of this.requirementsOf(part).filter(isReexport))
            for (const { resource } of this.offersFor(requirement, part)) reached.add(resource);
        }
      return packages;
    });
  }
}
