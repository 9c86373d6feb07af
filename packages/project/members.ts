import type { XmlElement } from '@nx-bnd/files';
import {
  escapeFilterValue,
  joinTerms,
  Namespace,
  requirement,
  versionTerms,
  type AttributeValue,
  type Capability,
  type Requirement,
  type Version,
} from '@nx-bnd/osgi';

// p2 knows plug-ins and features alike as units. A plug-in's has its symbolic name, and a feature's has a suffix.

const FEATURE_SUFFIX = '.feature.group';

export function featureUnit(id: string): string {
  return id + FEATURE_SUFFIX;
}

/** The id of the feature that a unit stands for, if it stands for one. */
export function featureIn(unit: string): string | undefined {
  return unit.endsWith(FEATURE_SUFFIX) ? unit.slice(0, -FEATURE_SUFFIX.length) : undefined;
}

/** The unit whose sources this one holds, if its name says so. */
export function sourcedUnit(unit: string): string | undefined {
  const binary = unit.replace(/\.source((\.feature)?(\.feature\.group)?)$/, '$1');
  return binary === unit ? undefined : binary;
}

/** A plug-in or a feature that a `feature.xml` or a `category.xml` names. */
export interface Member {
  readonly unit: string;
  /** A version or a range. Undefined for whichever there is. */
  readonly version?: string;
  readonly element: XmlElement;
  /** The feature that lends its licence, and is not itself included. */
  readonly isLicense?: boolean;
}

const UNIT_OF: ReadonlyMap<string, (id: string) => string> = new Map([
  ...['plugin', 'bundle', 'iu'].map((name) => [name, (id: string) => id] as const),
  ...['includes', 'feature'].map((name) => [name, featureUnit] as const),
]);

function versionIn(written = ''): string | undefined {
  return /^(0(\.0){0,2})?$/.test(written.trim()) ? undefined : written.trim();
}

export function membersOf(root: XmlElement): Member[] {
  const members = root.children.flatMap((element): Member[] => {
    const { id, version, range } = element.attributes;
    const unit = id && UNIT_OF.get(element.name)?.(id.trim());
    return unit ? [{ unit, version: versionIn(range ?? version), element }] : [];
  });
  const { 'license-feature': license, 'license-feature-version': version } = root.attributes;
  if (license)
    members.push({ unit: featureUnit(license), version: versionIn(version), element: root, isLicense: true });
  return members;
}

/** `1.2.3.qualifier` is any build of 1.2.3, and any other version means just that one. */
function rangeFor(version: string): string {
  if (/^[[(]/.test(version)) return version;
  const [, start, micro] = /^(\d+\.\d+\.)(\d+)\.qualifier$/.exec(version) ?? [];
  return start ? `[${start}${micro},${start}${Number(micro) + 1})` : `[${version},${version}]`;
}

export function unitRequirement({ unit, version }: Pick<Member, 'unit' | 'version'>): Requirement {
  const terms = version === undefined ? [] : versionTerms('version', rangeFor(version));
  const filter = joinTerms('&', [`(${Namespace.identity}=${escapeFilterValue(unit)})`, ...terms]);
  return requirement(Namespace.identity, { filter });
}

export function unitCapability(unit: string, version: Version): Capability {
  const attributes = new Map<string, AttributeValue>([
    [Namespace.identity, unit],
    ['version', version],
  ]);
  return { namespace: Namespace.identity, attributes, directives: new Map() };
}
