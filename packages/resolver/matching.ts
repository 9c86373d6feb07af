import { formatVersion, Namespace, type Capability, type Requirement, type Resource } from '@nx-bnd/osgi';

export {
  attributesIn,
  effectiveTime,
  filterOf,
  isOptional,
  isReexport,
  matchesAttributes,
  nameAttribute,
  nameOf,
  omittedAttributes,
  refusesFragments,
  satisfies,
  termsOf,
  valuesOf,
  versionAttribute,
  versionOf,
  wantedName,
} from '@nx-bnd/osgi';

function identityOf({ capabilities }: Resource): Capability | undefined {
  return capabilities.find(({ namespace }) => namespace === Namespace.identity);
}

/** `osgi.bundle`, `osgi.fragment`, or another kind of resource, such as a feature. */
function typeOf(resource: Resource): string {
  return String(identityOf(resource)?.attributes.get('type') ?? 'osgi.bundle');
}

/** Features and the like take part in a resolution, but are not installed. */
export function isInstallable(resource: Resource): boolean {
  return typeOf(resource) === 'osgi.bundle' || isFragment(resource);
}

export function isFragment(resource: Resource): boolean {
  return typeOf(resource) === 'osgi.fragment';
}

export function isSingleton(resource: Resource): boolean {
  return identityOf(resource)?.directives.get('singleton') === 'true';
}

export function label({ symbolicName, version }: Pick<Resource, 'symbolicName' | 'version'>): string {
  return `${symbolicName} ${formatVersion(version)}`;
}

/** Equal for requirements that ask for the same, whoever declares them. */
export function demandOf({ namespace, directives }: Requirement): string {
  return `${namespace} ${directives.get('filter') ?? ''}`;
}
