import { error, nearest, type Diagnostic } from '@nx-bnd/diagnostics';
import {
  compareVersions,
  formatAttribute,
  formatVersion,
  matchesFilter,
  Namespace,
  rangeIncludes,
  type Capability,
  type Requirement,
} from '@nx-bnd/osgi';
import { environmentName, javaPackages } from '../java';
import {
  attributesIn,
  effectiveTime,
  filterOf,
  label,
  matchesAttributes,
  nameOf,
  omittedAttributes,
  refusesFragments,
  versionOf,
} from '../matching';
import type { Cause, Offer } from '../model';
import { BLACKLISTED, type Posed } from '../problem';
import { Catalogue } from '../solver/catalogue';
import { asks, cascade, formatFilter, nameIn, rangeText, wanted, wireText, filterParts } from './words';

type Missing = Extract<Cause, { kind: 'missing' }>;

const MAX_NEAR_MISSES = 8;

/** The values that `capability` has for the attributes that a filter reads. */
function valuesFor(attributes: readonly string[], capability: Capability): string {
  const show = (attribute: string): string => {
    const value = capability.attributes.get(attribute);
    return value === undefined ? `no ${attribute}` : `${attribute}=${formatAttribute(value).text}`;
  };
  return [...new Set(attributes)].map(show).join(', ');
}

/** Why an offer with the right name does not do. */
function objection({ excluded }: Posed, requirement: Requirement, { resource, capability }: Offer): string {
  const { range, others } = filterParts(requirement);
  if (!matchesAttributes(requirement, capability)) {
    const failed = others.filter((term) => !matchesFilter(term, capability.attributes));
    if (range && (failed.length === 0 || !rangeIncludes(range, versionOf(capability))))
      return `${rangeText(range)} is needed`;
    return `it has ${valuesFor(failed.flatMap(attributesIn), capability)}, and ${failed.map(formatFilter).join('')} is needed`;
  }
  const omitted = omittedAttributes(requirement, capability);
  if (omitted.length > 0) return `it is only for those who ask for ${valuesFor(omitted, capability)}`;
  if (refusesFragments(capability)) return 'it has fragment-attachment:=never';
  if (!['resolve', effectiveTime(requirement)].includes(effectiveTime(capability)))
    return `it is only for requirements with effective:=${effectiveTime(capability)}`;
  return excluded.get(resource) ?? '-resolve.reject hides it';
}

/** Says what a requirement lacks, and what comes close. */
export class MissingExplainer {
  private readonly everything: Catalogue;

  constructor(private readonly posed: Posed) {
    const { problem, excluded } = posed;
    this.everything = new Catalogue({ ...problem, resources: [...problem.resources, ...excluded.keys()] });
  }

  /** `users` are the component references that need the service, if it is one. */
  explain(cause: Missing, users: readonly string[]): Diagnostic {
    const { problem } = this.posed;
    const { requirer, requirement } = cause.need;
    const who = nameIn(problem, requirer);
    const chain = cause.chain.map((wire) => wireText(problem, wire));
    if (requirement.namespace === Namespace.platform || requirement.namespace === Namespace.native)
      return error('wrong-platform', `${who} exists, but cannot be installed here: it is for another platform`, {
        details: [...cascade(chain), ...this.platforms(requirement)],
        help: 'use the variant for this platform, or make the need for it optional. To resolve for another machine, set osgi.os, osgi.ws and osgi.arch in -runproperties',
      });
    const path = cascade([...chain, asks(problem, requirer, requirement)]);
    if (requirement.namespace === Namespace.ee)
      return error('wrong-java', `${who} needs ${javaWanted(requirement)}, but ${this.javaOffered()}`, {
        details: path,
        help: 'raise -runee, or use a release of the bundle that is built for this Java',
      });
    const misses = this.nearMisses(requirement);
    if (requirement.namespace === Namespace.service)
      return error(
        'missing-service',
        `nothing provides the ${wanted(requirement)}, which ${users[0] ? `${users[0]} in ` : ''}${who} needs`,
        {
          details: [...path, ...users.slice(1).map((user) => `${user} needs it too`), ...misses],
          help: 'add a bundle with a component that provides it, or make the reference optional. If code registers it, declare that in -runprovidedcapabilities',
        },
      );
    return error('missing-requirement', `nothing provides ${wanted(requirement)}, which ${who} needs`, {
      details: [...path, ...misses],
      help: this.advice(cause, misses.length > 0),
    });
  }

  private platforms(requirement: Requirement): string[] {
    const attributes = attributesIn(filterOf(requirement));
    const ours = this.posed.problem.system.capabilities.filter(({ namespace }) => namespace === requirement.namespace);
    return [
      `its filter: ${requirement.directives.get('filter')}`,
      ...ours.map((it) => `our values: ${valuesFor(attributes, it)}`),
    ];
  }

  private javaOffered(): string {
    const java = this.posed.problem.system.capabilities.find(
      (it) => it.namespace === Namespace.ee && nameOf(it) === 'JavaSE',
    );
    if (java === undefined) return 'the run provides no Java SE';
    const { major, minor } = versionOf(java);
    return `the run is for ${environmentName(major === 1 ? minor : major)}`;
  }

  private nearMisses(requirement: Requirement): string[] {
    const offers = [...this.everything.namesakes(requirement)].sort(
      (left, right) =>
        Number(matchesAttributes(requirement, right.capability)) -
          Number(matchesAttributes(requirement, left.capability)) ||
        compareVersions(versionOf(right.capability), versionOf(left.capability)),
    );
    // A filter that names nothing has every package or bundle for a namesake.
    const isSweeping =
      filterParts(requirement).name === undefined && /^osgi\.(wiring\.|identity)/.test(requirement.namespace);
    const near = isSweeping ? offers.filter(({ capability }) => matchesAttributes(requirement, capability)) : offers;
    const lines = near
      .slice(0, MAX_NEAR_MISSES)
      .map((offer) => `found ${this.found(offer)}, but ${objection(this.posed, requirement, offer)}`);
    return near.length > lines.length ? [...lines, `and ${near.length - lines.length} more`] : lines;
  }

  private found({ resource, capability }: Offer): string {
    const owner = nameIn(this.posed.problem, resource);
    if (nameOf(capability) === resource.symbolicName && capability.namespace !== Namespace.package)
      return label(resource);
    return `${capability.attributes.has('version') ? formatVersion(versionOf(capability)) : 'one'} in ${owner}`;
  }

  private advice({ need: { requirer, requirement } }: Missing, hasNearMisses: boolean): string {
    const { name } = filterParts(requirement);
    const isRoot = requirer === this.posed.problem.root;
    const reasons = this.everything
      .offersFor(requirement, requirer)
      .map(({ resource }) => this.posed.excluded.get(resource));
    if (reasons.includes(BLACKLISTED)) return 'take it out of -runblacklist, or add another provider to a repository';
    if (hasNearMisses && name !== 'org.osgi.framework')
      return `add a bundle that fits to a repository, or change what ${isRoot ? '-runrequires' : requirer.symbolicName} asks for`;
    const span = requirement.namespace === Namespace.package ? javaPackages().get(name ?? '') : undefined;
    if (span?.until === Infinity) return `it is part of Java from ${environmentName(span.since)} on: raise -runee`;
    if (span) return `it was part of Java up to ${environmentName(span.until)}: add a bundle that exports it`;
    if (name === 'org.osgi.framework') return 'name a framework in -runfw that provides it';
    if (name === 'osgi.component')
      return 'add a Declarative Services runtime, such as org.apache.felix.scr, to a repository';
    if (isRoot && !requirement.directives.has('filter'))
      return `to ask for a bundle, write bnd.identity;id=${requirement.namespace}`;
    const similar =
      name && nearest(name, this.everything.namesIn(requirement.namespace).keys(), name.length > 8 ? 2 : 1);
    const addIt = 'add a bundle that provides it to the workspace, to a repository or to -runlibraries';
    return similar ? `did you mean ${similar}? If not, ${addIt}` : addIt;
  }
}

function javaWanted(requirement: Requirement): string {
  const { name, range } = filterParts(requirement);
  if (name !== 'JavaSE' || range === undefined) return wanted(requirement);
  return environmentName(range.low.major === 1 ? range.low.minor : range.low.major);
}
