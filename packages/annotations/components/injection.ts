import type { Site } from '../context';
import { isCollection, maybeSubtype, OBJECT } from '../hierarchy';
import { boundsOf, classOf, typesOf, type ClassType, type GenericType } from '../signature';
import { ANY_SERVICE, MAP, type Reading } from './model';
import type { Member } from '@nx-bnd/classfile';

const LOGGER_FACTORY = 'org/osgi/service/log/LoggerFactory';
const LOGGERS = ['org/osgi/service/log/Logger', 'org/osgi/service/log/FormatterLogger'];
export const OPTIONAL = 'java/util/Optional';

/** The types that stand in for a service (OSGi Compendium §112.3.3), and which of their arguments names it. */
const STAND_INS = new Map<string, { readonly form: string; readonly argument?: number }>([
  ['org/osgi/framework/ServiceReference', { form: 'reference', argument: 0 }],
  ['org/osgi/service/component/ComponentServiceObjects', { form: 'serviceobjects', argument: 0 }],
  [MAP, { form: 'properties' }],
  ['java/util/Map$Entry', { form: 'tuple', argument: 1 }],
]);

/** How a field or a parameter receives a service. */
export interface Injection {
  readonly service: string;
  /** A value of `field-collection-type`. */
  readonly form: string;
  /** The collection or `Optional` that holds it. */
  readonly container?: string;
  readonly isLogger: boolean;
}

/** Why a type cannot receive the service. */
export type Misfit = 'unnamed' | 'mismatch' | 'unusable';

type Resolve = (type: GenericType | undefined) => ClassType | undefined;

function fit(site: Site, type: ClassType | undefined, form: string, written: string | undefined): Injection | Misfit {
  const service = written ?? type?.name;
  if (service === undefined) return 'unnamed';
  const isLogger = service === LOGGER_FACTORY && form === 'service' && LOGGERS.includes(type?.name ?? '');
  const accepted = type?.name ?? OBJECT;
  const fits =
    service === ANY_SERVICE ? accepted === OBJECT : isLogger || maybeSubtype(site.context, service, accepted);
  return fits ? { service, form, isLogger } : 'mismatch';
}

function single(site: Site, type: ClassType | undefined, resolve: Resolve, written?: string): Injection | Misfit {
  const standIn = type && STAND_INS.get(type.name);
  if (standIn === undefined) return fit(site, type, 'service', written);
  return fit(site, resolve(type?.args[standIn.argument ?? -1]), standIn.form, written);
}

function resolver(reading: Reading, site: Site, bounds: ReadonlyMap<string, GenericType>): Resolve {
  // A superclass's variable may stand for anything below its bound, so it names no service.
  const all = site.owner === reading.site.owner ? new Map([...boundsOf(site.owner), ...bounds]) : bounds;
  return (type) => classOf(type, all);
}

function isUsable(type: GenericType | undefined): boolean {
  return type?.kind === 'class' || type?.kind === 'variable';
}

/** For a field, or for the constructor parameter of `site`. */
export function valueInjection(reading: Reading, site: Site, member: Member, written?: string): Injection | Misfit {
  const { parameters, result, bounds } = typesOf(site.owner, member);
  const declared = site.parameter === undefined ? result : parameters[site.parameter];
  if (!isUsable(declared)) return 'unusable';
  const resolve = resolver(reading, site, bounds);
  const type = resolve(declared);
  if (
    type === undefined ||
    STAND_INS.has(type.name) ||
    !(type.name === OPTIONAL || isCollection(site.context, type.name))
  )
    return single(site, type, resolve, written);
  const element = single(site, resolve(type.args[0]), resolve, written);
  return typeof element === 'string' ? element : { ...element, container: type.name };
}

/** For a bind, unbind or updated method, whose first parameter decides (§112.3.2). */
export function methodInjection(reading: Reading, site: Site, method: Member, written?: string): Injection | Misfit {
  const { parameters, bounds } = typesOf(site.owner, method);
  if (!isUsable(parameters[0])) return 'unusable';
  const resolve = resolver(reading, site, bounds);
  const type = resolve(parameters[0]);
  const isTuple = type !== undefined && STAND_INS.get(type.name)?.form === 'tuple';
  return isTuple ? fit(site, type, 'service', written) : single(site, type, resolve, written);
}
