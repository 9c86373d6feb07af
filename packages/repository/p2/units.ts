import {
  escapeFilterValue,
  joinTerms,
  Namespace,
  parseAttribute,
  parseLooseVersion,
  parseRange,
  platformRequirement,
  rangeTerms,
  requirement,
  ZERO_VERSION,
  type AttributeValue,
  type Capability,
  type Requirement,
  type Resource,
  type Version,
} from '@nx-bnd/osgi';
import { childNamed, childrenNamed, childText, type XmlElement } from '@nx-bnd/files';

/** An installable unit. */
export interface Unit {
  readonly resource: Resource;
  readonly isBundle: boolean;
  /** The key of its file in the artifact repository. */
  readonly artifact?: string;
}

/** p2's own namespace, and the `osgi.identity` type of units that are no bundles, such as features. */
const IU = 'org.eclipse.equinox.p2.iu';
const [BUNDLE, FRAGMENT, PACKAGE] = ['osgi.bundle', 'osgi.fragment', 'java.package'];

/** p2's namespace → OSGi's, and the attribute that holds the version there. */
const NAMESPACES = new Map<string, readonly [namespace: string, version: string]>([
  [IU, [Namespace.identity, 'version']],
  [BUNDLE, [Namespace.bundle, 'bundle-version']],
  [PACKAGE, [Namespace.package, 'version']],
]);

const versionOf = ({ attributes }: XmlElement): Version => parseLooseVersion(attributes.version ?? '') ?? ZERO_VERSION;

export function artifactKey({ attributes: { classifier, id, version } }: XmlElement): string {
  return `${classifier}/${id}/${version}`;
}

function capability(namespace: string, attributes: Iterable<[string, AttributeValue]>, singleton = false): Capability {
  return { namespace, attributes: new Map(attributes), directives: new Map(singleton ? [['singleton', 'true']] : []) };
}

/** p2 writes a list as `List` whatever its items, and has types that OSGi lacks. */
function propertyOf({ attributes: { name = '', value = '', type = 'String' } }: XmlElement): [string, AttributeValue] {
  const known = /^(Integer|Short|Byte)$/.test(type) ? 'Long' : type === 'Float' ? 'Double' : type;
  return [name, /^(Long|Double|Version|List(<\w+>)?)$/.test(known) ? parseAttribute(value, known) : value];
}

function toCapabilities(
  provided: XmlElement,
  unit: Pick<Resource, 'symbolicName' | 'version'>,
  isFragment: boolean,
): Capability[] {
  const { namespace = '', name = '' } = provided.attributes;
  const version = versionOf(provided);
  if ([IU, FRAGMENT, Namespace.identity].includes(namespace)) return [];
  if (namespace === BUNDLE)
    return (isFragment ? [] : [Namespace.bundle, Namespace.host]).map((it) =>
      capability(it, [
        [it, name],
        ['bundle-version', version],
      ]),
    );
  if (namespace === PACKAGE) {
    const owner = { 'bundle-symbolic-name': unit.symbolicName, 'bundle-version': unit.version };
    return [capability(Namespace.package, Object.entries({ [Namespace.package]: name, version, ...owner }))];
  }
  const properties = childrenNamed(childNamed(provided, 'properties'), 'property').map(propertyOf);
  return [capability(namespace, [[namespace, name], ['version', version], ...properties])];
}

function filterOf({ name: element, attributes }: XmlElement, host: string | undefined): [string, string] | undefined {
  const { namespace: given, name, range = '0', match } = attributes;
  if (given === undefined) return undefined; // An expression in p2's own query language.
  if (element === 'requiredProperties') return match === undefined ? undefined : [given, match];
  const [usual, version] = NAMESPACES.get(given) ?? [given, 'version'];
  const namespace = given === BUNDLE && name === host ? Namespace.host : usual;
  const parsed = range === '0.0.0' ? undefined : parseRange(range);
  const terms = [`(${namespace}=${escapeFilterValue(name ?? '')})`, ...(parsed ? rangeTerms(parsed, version) : [])];
  return [namespace, joinTerms('&', terms)];
}

function toRequirements(required: XmlElement, host: string | undefined): Requirement[] {
  const { optional, min, max, multiple } = required.attributes;
  const [namespace, filter] = filterOf(required, host) ?? [];
  // At most none is how p2 forbids a unit, and the other namespaces of its own only steer its installer.
  if (!namespace || !filter || max === '0' || namespace.startsWith('org.eclipse.equinox.p2.')) return [];
  const platform = childText(required, 'filter');
  return [
    requirement(namespace, {
      filter,
      ...((optional === 'true' || min === '0') && { resolution: 'optional' }),
      ...((multiple === 'true' || namespace === Namespace.host) && { cardinality: 'multiple' }),
      ...(platform && { 'x-platform-filter': platform }),
    }),
  ];
}

/** A `<unit>` of `content.xml` in OSGi's terms. */
export function toUnit(element: XmlElement): Unit {
  const unit = { symbolicName: element.attributes.id ?? '', version: versionOf(element) };
  const provided = childrenNamed(childNamed(element, 'provides'), 'provided');
  const named = (namespace: string): string | undefined =>
    provided.find((it) => it.attributes.namespace === namespace)?.attributes.name;
  const [isBundle, host] = [named(BUNDLE) !== undefined, named(FRAGMENT)];
  const type = isBundle ? (host === undefined ? BUNDLE : FRAGMENT) : IU;
  const identity = Object.entries({ [Namespace.identity]: unit.symbolicName, type, version: unit.version });
  const platform = childText(element, 'filter');
  const artifact = childNamed(childNamed(element, 'artifacts'), 'artifact');
  const capabilities = [
    capability(Namespace.identity, identity, element.attributes.singleton !== 'false'),
    ...provided.flatMap((it) => toCapabilities(it, unit, host !== undefined)),
  ];
  const requirements = [
    ...(childNamed(element, 'requires')?.children ?? []).flatMap((it) => toRequirements(it, host)),
    ...(platform ? [platformRequirement(platform)] : []),
  ];
  return { resource: { ...unit, capabilities, requirements }, isBundle, artifact: artifact && artifactKey(artifact) };
}
