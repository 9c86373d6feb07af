import { dotted, splitDescriptor, type Annotation, type Member } from '@nx-bnd/classfile';
import { nearest } from '@nx-bnd/diagnostics';
import type { Site } from '../context';
import { text } from '../elements';
import { is, lineage } from '../hierarchy';
import { methodInjection, type Injection } from './injection';
import { callableMethods, hasValidResult } from './members';
import { MAP, type Reading, type Reference } from './model';

export const BIND_PREFIX = /^(bind|set|add)/;

/** The names that OSGi Compendium §112.13.9 derives from a bind method's. */
export const CUSTOMARY_NAMES = {
  unbind: (bind: string): string => (bind.startsWith('add') ? `remove${bind.slice(3)}` : `un${bind}`),
  updated: (bind: string): string => `updated${bind.replace(BIND_PREFIX, '')}`,
};

/** Version 1.0 knows only protected methods that take the service or its reference. 1.1 adds the service with a map. */
export function noteSignature(reading: Reading, site: Site, method: Member, { form, isLogger }: Injection): void {
  const { parameters } = splitDescriptor(method.descriptor);
  const isClassic = parameters.length === 1 && (form === 'service' || form === 'reference');
  const hasProperties = parameters.length === 2 && form === 'service' && parameters[1] === `L${MAP};`;
  const version = isLogger ? 4 : isClassic && is('protected', method) ? 0 : isClassic || hasProperties ? 1 : 3;
  reading.need(version, 'this signature', site);
}

/** The unbind or updated method: the one that is named, or else the one with the customary name. */
export function findEventMethod(
  reading: Reading,
  role: keyof typeof CUSTOMARY_NAMES,
  annotation: Annotation,
  { site, bind, service }: Reference,
): string | undefined {
  const written = text(annotation, role);
  const name = written ?? (bind && CUSTOMARY_NAMES[role](bind));
  if (!name || name === '-') return undefined;
  const candidates = reading.classes.flatMap((declarer) =>
    callableMethods(reading, declarer)
      .filter((method) => method.name === name && !is('static', method))
      .map((method) => ({ method, at: declarer.at(method) })),
  );
  for (const { method, at } of candidates) {
    const injection = methodInjection(reading, at, method, service);
    if (typeof injection === 'string' || !hasValidResult(reading, method)) continue;
    noteSignature(reading, at, method, injection);
    return name;
  }
  if (candidates.length === 0) return written === undefined ? undefined : reportAbsent(reading, site, role, name);
  return candidates[0].at.warning(
    'reference-method-unusable',
    `cannot be the ${role} method for ${dotted(service)}, and is never called`,
    'make it void, with the service, its ServiceReference or a Map as the first parameter',
    `None of the methods related to '${bind}' in the class '${site.className}' named '${name}' for service type '${dotted(service)}' have an acceptable signature`,
  );
}

function reportAbsent(reading: Reading, site: Site, role: string, name: string): undefined {
  const { classes, missing } = lineage(site.context, reading.site.owner);
  const names = classes.flatMap(({ methods }) => methods.filter((it) => !is('static', it)).map((it) => it.name));
  const problem = `names the ${role} method ${name}, which ${reading.site.className} does not declare`;
  if (missing !== undefined || names.includes(name))
    return site.warning(
      'reference-method-missing',
      `${problem}, so it is never called`,
      'override it here, or set -dsannotations-options: inherit',
    );
  const meant = nearest(name, names);
  return site.warning('reference-method-missing', problem, meant ? `did you mean ${meant}?` : 'add that method');
}
