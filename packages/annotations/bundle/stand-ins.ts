import type { Annotation } from '@nx-bnd/classfile';
import { annotationOf, keyword, text, texts } from '../elements';
import { OSGI_ANNOTATIONS } from './osgi-annotations';
import { usedPackages } from './use';

export const BND_ANNOTATIONS = 'aQute/bnd/annotation';
export const SERVICE_PROVIDER = `${BND_ANNOTATIONS}/spi/ServiceProvider`;
const CAPABILITY = `${OSGI_ANNOTATIONS}/Capability`;
const REQUIREMENT = `${OSGI_ANNOTATIONS}/Requirement`;

type StandIn = (annotation: Annotation) => Annotation[];

function directives(annotation: Annotation, ...names: string[]): string[] {
  return names.flatMap((name) => {
    const value = name === 'effective' ? text(annotation, name) : keyword(annotation, name);
    return value && value.toLowerCase() !== 'default' ? [`${name}:=${value}`] : [];
  });
}

function serviceCapability(annotation: Annotation, uses: string, effective?: string): Annotation {
  const attribute = [`objectClass:List<String>="${text(annotation, 'value')}"`, ...texts(annotation, 'attribute')];
  return annotationOf(CAPABILITY, { namespace: 'osgi.service', uses, effective, attribute });
}

function mediator(annotation: Annotation, role: string): Annotation {
  const attribute = directives(annotation, 'effective', 'resolution');
  const name = `osgi.serviceloader.${role}`;
  return annotationOf(REQUIREMENT, { namespace: 'osgi.extender', name, version: '1.0.0', attribute });
}

// OSGi Compendium chapter 133.
const serviceProvider: StandIn = (annotation) => {
  const uses = usedPackages(annotation.elements.get('uses'));
  const attribute = [`register:="${text(annotation, 'register') ?? '${@class}'}"`, ...texts(annotation, 'attribute')];
  return [
    annotationOf(CAPABILITY, { namespace: 'osgi.serviceloader', name: text(annotation, 'value'), uses, attribute }),
    serviceCapability(annotation, uses, 'active'),
    mediator(annotation, 'registrar'),
  ];
};

const serviceConsumer: StandIn = (annotation) => {
  const name = text(annotation, 'value');
  const attribute = [
    `osgi.serviceloader="${name}"`,
    ...directives(annotation, 'effective', 'resolution', 'cardinality'),
  ];
  return [
    annotationOf(REQUIREMENT, { namespace: 'osgi.serviceloader', name, attribute }),
    mediator(annotation, 'processor'),
  ];
};

function license(name: string, description: string): StandIn {
  const link = `https://opensource.org/licenses/${name.replace(/-(only|or-later)$/, '')}`;
  return () => [annotationOf(`${BND_ANNOTATIONS}/headers/BundleLicense`, { name, description, link })];
}

const LICENSES: Readonly<Record<string, string>> = {
  'Apache-2.0': 'Apache License, Version 2.0',
  'BSD-2-Clause': 'BSD 2-Clause "Simplified" License',
  'BSD-3-Clause': 'BSD 3-Clause "New" or "Revised" License',
  'CDDL-1.0': 'Common Development and Distribution License 1.0',
  'CPL-1.0': 'Common Public License, Version 1.0',
  'EPL-1.0': 'Eclipse Public License, Version 1.0',
  'EPL-2.0': 'Eclipse Public License, Version 2.0',
  'GPL-2.0': 'GNU General Public License v2.0',
  'GPL-2.0-only': 'GNU General Public License v2.0 only',
  'GPL-2.0-or-later': 'GNU General Public License v2.0 or later',
  'GPL-3.0': 'GNU General Public License v3.0',
  'GPL-3.0-only': 'GNU General Public License v3.0 only',
  'GPL-3.0-or-later': 'GNU General Public License v3.0 or later',
  'LGPL-2.1': 'GNU Lesser General Public License v2.1',
  'LGPL-2.1-only': 'GNU Lesser General Public License v2.1 only',
  'LGPL-2.1-or-later': 'GNU Lesser General Public License v2.1 or later',
  MIT: 'MIT License',
  'MPL-2.0': 'Mozilla Public License 2.0',
};
const FORMER_LICENSE_NAMES: Readonly<Record<string, string>> = { ASL_2_0: 'Apache_2_0', MIT_1_0: 'MIT' };

const STAND_INS: Readonly<Record<string, StandIn>> = {
  'spi/ServiceProvider': serviceProvider,
  'spi/ServiceConsumer': serviceConsumer,
  'service/ServiceCapability': (annotation) => {
    const uses = usedPackages(annotation.elements.get('uses')) || usedPackages(annotation.elements.get('value'));
    return [serviceCapability(annotation, uses)];
  },
  'jpms/MainClass': () => [annotationOf(`${OSGI_ANNOTATIONS}/Header`, { name: 'Main-Class', value: '${@class}' })],
};

/** What one of bnd's own annotations carries. They work even where their JAR is not on the class path. */
export function standInFor(type: string): StandIn | undefined {
  if (!type.startsWith(`${BND_ANNOTATIONS}/`)) return undefined;
  const name = type.slice(BND_ANNOTATIONS.length + 1);
  if (Object.hasOwn(STAND_INS, name)) return STAND_INS[name];
  const simple = name.replace(/^licenses\//, '');
  const id = Object.keys(LICENSES).find((it) => it.replace(/\W/g, '_') === (FORMER_LICENSE_NAMES[simple] ?? simple));
  return id === undefined ? undefined : license(id, LICENSES[id]);
}
