import type { Capability, Requirement, Scalar } from './capability';
import { splitList } from './clauses';
import { matchesFilter, parseFilter, type Filter } from './filter';
import { Namespace } from './namespaces';
import { versionTerms } from './requirements';
import { compareVersions, ZERO_VERSION, type Version } from './version';

// Which capabilities answer a requirement. The resolver and the class path of a plug-in both go by this.

const parsedFilters = new WeakMap<Requirement, Filter>();
const ANYTHING: Filter = { kind: '&', operands: [] };

export function filterOf(requirement: Requirement): Filter {
  let filter = parsedFilters.get(requirement);
  if (filter === undefined) {
    const text = requirement.directives.get('filter');
    filter = text
      ? parseFilter(requirement.namespace === Namespace.native ? withRangesSpeltOut(text) : text)
      : ANYTHING;
    parsedFilters.set(requirement, filter);
  }
  return filter;
}

/** bnd's indexes hold `(osgi.native.osversion=[3,4\))`, which no filter understands. */
function withRangesSpeltOut(filter: string): string {
  return filter.replace(
    /\((osgi\.native\.osversion)=((?:\[|\\\()[\w.,\s-]+(?:\]|\\\)))\)/g,
    (_, attribute: string, range: string) => `(&${versionTerms(attribute, range.replaceAll('\\', '')).join('')})`,
  );
}

/** The terms that must all hold. */
export function termsOf(filter: Filter): readonly Filter[] {
  return filter.kind === '&' ? filter.operands.flatMap(termsOf) : [filter];
}

export function attributesIn(filter: Filter): string[] {
  if ('attribute' in filter) return [filter.attribute];
  return filter.kind === '!' ? attributesIn(filter.operand) : filter.operands.flatMap(attributesIn);
}

export function nameAttribute(namespace: string): string {
  return namespace === Namespace.service ? 'objectClass' : namespace;
}

export function versionAttribute(namespace: string): string {
  return namespace === Namespace.bundle || namespace === Namespace.host ? 'bundle-version' : 'version';
}

/** The package, bundle or service that a requirement names, if it names just one. */
export function wantedName(requirement: Requirement): string | undefined {
  const attribute = nameAttribute(requirement.namespace);
  for (const term of termsOf(filterOf(requirement)))
    if (term.kind === '=' && term.attribute === attribute) return term.value;
  return undefined;
}

export function valuesOf({ attributes }: Capability, attribute: string): readonly Scalar[] {
  const value = attributes.get(attribute);
  return value === undefined ? [] : Array.isArray(value) ? value : [value as Scalar];
}

export function nameOf(capability: Capability): string {
  return valuesOf(capability, nameAttribute(capability.namespace)).join(',');
}

/** The highest, where it has several. */
export function versionOf(capability: Capability): Version {
  return valuesOf(capability, versionAttribute(capability.namespace)).reduce<Version>(
    (best, value) => (typeof value === 'object' && compareVersions(value, best) > 0 ? value : best),
    ZERO_VERSION,
  );
}

/** OSGi Core §8.5 to §8.7: only the wiring namespaces have mandatory attributes. */
export function omittedAttributes(requirement: Requirement, capability: Capability): string[] {
  const mandatory = capability.directives.get('mandatory');
  if (mandatory === undefined || !capability.namespace.startsWith('osgi.wiring.')) return [];
  const named = attributesIn(filterOf(requirement));
  return splitList(mandatory).filter((attribute) => !named.includes(attribute));
}

/** OSGi Core §8.7 has `effective` ignored for hosts. A platform filter always counts. */
export function effectiveTime({ namespace, directives }: Capability): string {
  if (namespace === Namespace.host || namespace === Namespace.platform) return 'resolve';
  return directives.get('effective') ?? 'resolve';
}

export function matchesAttributes(requirement: Requirement, capability: Capability): boolean {
  return requirement.namespace === capability.namespace && matchesFilter(filterOf(requirement), capability.attributes);
}

export function refusesFragments(capability: Capability): boolean {
  return capability.namespace === Namespace.host && capability.directives.get('fragment-attachment') === 'never';
}

export function satisfies(requirement: Requirement, capability: Capability): boolean {
  return (
    matchesAttributes(requirement, capability) &&
    ['resolve', effectiveTime(requirement)].includes(effectiveTime(capability)) &&
    omittedAttributes(requirement, capability).length === 0 &&
    !refusesFragments(capability)
  );
}

export function isOptional({ directives }: Requirement): boolean {
  return directives.get('resolution') === 'optional';
}

export function isReexport({ directives }: Requirement): boolean {
  return directives.get('visibility') === 'reexport';
}
