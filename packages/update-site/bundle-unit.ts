import type { Archive } from '@nx-bnd/archive';
import type { Report } from '@nx-bnd/diagnostics';
import type { XmlNode } from '@nx-bnd/files';
import {
  cleanUpVersion,
  describeBundle,
  effectiveTime,
  formatAttribute,
  formatVersion,
  isOptional,
  nameOf,
  Namespace,
  parseClauses,
  versionOf,
  type Capability,
  type Clause,
  type Headers,
  type Requirement,
} from '@nx-bnd/osgi';
import { WIRING } from '@nx-bnd/project';
import { localiser } from './localised';
import { advised, list, provided, required, TYPE, type Unit } from './unit';

export const BUNDLE = 'osgi.bundle';
const PACKAGE = 'java.package';

/** What p2 keeps of a manifest, to configure the bundle without opening it. */
const KEPT_HEADERS = ['Bundle-SymbolicName', 'Bundle-Version', 'Fragment-Host'];

function wiringRequirements(headers: Headers): XmlNode[] {
  const nodes = (header: string, namespace: string, ...attributes: string[]): XmlNode[] =>
    parseClauses(headers.get(header)).map(({ name, params }: Clause) => {
      const range = cleanUpVersion(attributes.flatMap((it) => params.get(it) ?? [])[0] ?? '0.0.0');
      const greedy = params.get('x-installation:') === 'greedy' ? undefined : false;
      const bundle = namespace === BUNDLE && name === 'system.bundle' ? 'org.eclipse.osgi' : name;
      return required(
        namespace,
        bundle,
        range,
        params.get('resolution:') === 'optional' ? { optional: true, greedy } : {},
      );
    });
  return [
    ...nodes('Fragment-Host', BUNDLE, 'bundle-version'),
    ...nodes('Require-Bundle', BUNDLE, 'bundle-version'),
    // Every Java has these, and older installations list none of them.
    ...nodes('Import-Package', PACKAGE, 'version', 'specification-version').filter(
      ({ attributes }) => !String(attributes?.name).startsWith('java.'),
    ),
  ];
}

function genericRequirement(requirement: Requirement): XmlNode[] {
  const { namespace, directives } = requirement;
  if ([...WIRING, Namespace.platform, Namespace.native].includes(namespace)) return [];
  const match = directives.get('filter') ?? `(${namespace}=*)`;
  const isSoft = isOptional(requirement) || effectiveTime(requirement) !== 'resolve';
  return [{ name: 'requiredProperties', attributes: { namespace, match, ...(isSoft && { min: 0, greedy: false }) } }];
}

function capabilityNode(capability: Capability, fallbackName: string): XmlNode[] {
  const { namespace, attributes } = capability;
  if (namespace === Namespace.bundle || namespace === Namespace.host) return [];
  const version = formatVersion(versionOf(capability));
  if (namespace === Namespace.package) return [provided(PACKAGE, nameOf(capability), version)];
  const own = attributes.get(namespace);
  const isImplied = (name: string): boolean => name === 'version' || (name === namespace && typeof own === 'string');
  const properties = [...attributes]
    .filter(([name]) => (namespace === Namespace.identity ? name === 'type' : !isImplied(name)))
    .map(([name, value]) => {
      const { text, type } = formatAttribute(value);
      return {
        name: 'property',
        attributes: { name, value: text, type: type === 'String' ? undefined : type.replace(/<.*/, '') },
      };
    });
  return [provided(namespace, typeof own === 'string' ? own : fallbackName, version, list('properties', properties))];
}

export function bundleUnit({ manifest, entries }: Archive, report: Report): Unit {
  const headers = manifest!.main;
  const resource = describeBundle(manifest!)!;
  const [id, version] = [resource.symbolicName, formatVersion(resource.version)];
  const localise = localiser(entries, headers.get('Bundle-Localization') ?? 'OSGI-INF/l10n/bundle');
  const [host] = parseClauses(headers.get('Fragment-Host'));
  const unit: Unit = {
    id,
    version,
    updates: id,
    isSingleton: parseClauses(headers.get('Bundle-SymbolicName'))[0].params.get('singleton:') === 'true',
    properties: {
      'org.eclipse.equinox.p2.name': localise(headers.get('Bundle-Name')),
      'org.eclipse.equinox.p2.description': localise(headers.get('Bundle-Description')),
      'org.eclipse.equinox.p2.provider': localise(headers.get('Bundle-Vendor')),
      'org.eclipse.equinox.p2.doc.url': localise(headers.get('Bundle-DocURL')),
    },
    provides: [
      provided(BUNDLE, id, version),
      ...resource.capabilities.flatMap((it, position) => capabilityNode(it, `${id}_${version}-${position}`)),
      provided(TYPE, headers.has('Eclipse-SourceBundle') ? 'source' : 'bundle', '1.0.0'),
      ...(host ? [provided('osgi.fragment', host.name, version)] : []),
    ],
    requires: [...wiringRequirements(headers), ...resource.requirements.flatMap(genericRequirement)],
    filter: headers.get('Eclipse-PlatformFilter')?.trim(),
    artifact: { classifier: BUNDLE, id },
    instructions: {
      manifest: KEPT_HEADERS.flatMap((it) => (headers.has(it) ? `${it}: ${headers.get(it)}\n` : [])).join(''),
      zipped: headers.get('Eclipse-BundleShape')?.trim() === 'dir' ? 'true' : undefined,
    },
  };
  return advised(unit, entries.get('META-INF/p2.inf'), report);
}
