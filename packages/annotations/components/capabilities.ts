import { DEFAULT_PACKAGE, dotted, packageOf } from '@nx-bnd/classfile';
import { compareText } from '@nx-bnd/files';
import { clause, formatClause } from '@nx-bnd/osgi';
import type { Site } from '../context';
import { text } from '../elements';
import { PROVIDE_CAPABILITY, REQUIRE_CAPABILITY, type Addition } from '../headers';
import {
  ANY_SERVICE,
  COMPONENT,
  isMultiple,
  REQUIRE_RUNTIME,
  type Component,
  type ComponentOptions,
  type Reference,
} from './model';

const COMPONENT_FACTORY = 'org.osgi.service.component.ComponentFactory';
/** The first version of Declarative Services whose runtime offers the extender capability. */
const EXTENDER_VERSION = 3;

function capability(source: Site, params: Readonly<Record<string, string>>): Addition {
  const types = new Map([['objectClass', 'List<String>']]);
  return { header: PROVIDE_CAPABILITY, value: formatClause({ ...clause('osgi.service', params), types }), source };
}

/** OSGi Compendium §135.4. */
export function serviceCapabilities({ site, annotation, services }: Component): Addition[] {
  const factory = text(annotation, 'factory');
  const packages = new Set(services.map(packageOf).filter((it) => !it.startsWith('java.') && it !== DEFAULT_PACKAGE));
  const objectClass = services.map(dotted).sort(compareText).join(',');
  const uses = [...packages].sort(compareText).join(',');
  return [
    ...(objectClass ? [capability(site, { objectClass, ...(uses && { 'uses:': uses }) })] : []),
    ...(factory === undefined
      ? []
      : [capability(site, { objectClass: COMPONENT_FACTORY, 'component.factory': factory })]),
  ];
}

/** Any factory has the same type, so only its target tells which one is needed. */
function filterOf({ service, target }: Reference): string | undefined {
  const ofType = `(objectClass=${dotted(service)})`;
  if (dotted(service) === COMPONENT_FACTORY) return target ? `(&${ofType}${target})` : undefined;
  return service === ANY_SERVICE ? undefined : ofType;
}

/** One requirement for each service. It is mandatory, or multiple, if any reference to that service is. */
export function serviceRequirements({ site, references }: Component): Addition[] {
  const filters = new Set(references.flatMap((reference) => filterOf(reference) ?? []));
  return Array.from(filters, (filter) => {
    const uses = references.filter((reference) => filterOf(reference) === filter);
    const requirement = clause('osgi.service', {
      'filter:': filter,
      'effective:': 'active',
      ...(uses.every(({ cardinality }) => cardinality?.startsWith('0')) && { 'resolution:': 'optional' }),
      ...(uses.some(isMultiple) && { 'cardinality:': 'multiple' }),
    });
    return { header: REQUIRE_CAPABILITY, value: formatClause(requirement), source: site };
  });
}

/** From version 1.4 on, `@Component` itself carries this requirement, as a bundle annotation. */
export function extenderRequirement(components: readonly Component[], { flags }: ComponentOptions): Addition[] {
  const { site, version } = components.reduce((newest, it) => (it.version > newest.version ? it : newest));
  if (site.context.find(COMPONENT)?.annotation(REQUIRE_RUNTIME)) return [];
  if (version < EXTENDER_VERSION && !flags.has('extender')) return [];
  const lowest = `1.${Math.max(version, EXTENDER_VERSION)}.0`;
  const filter = `(&(osgi.extender=osgi.component)(version>=${lowest})(!(version>=2.0.0)))`;
  const value = formatClause(clause('osgi.extender', { 'filter:': filter }));
  return [{ header: REQUIRE_CAPABILITY, value, source: site }];
}
