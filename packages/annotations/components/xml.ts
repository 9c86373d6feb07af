import type { Entry } from '@nx-bnd/archive';
import { dotted } from '@nx-bnd/classfile';
import type { XmlNode } from '@nx-bnd/files';
import { Description } from '../description';
import { text, texts } from '../elements';
import type { Component, Properties, Reference } from './model';

/** The component description (OSGi Compendium §112.4). */
export function describeComponent(component: Component): Entry {
  const { site, annotation, version, lifecycle } = component;
  const standard = version > 0 ? `http://www.osgi.org/xmlns/scr/v1.${version}.0` : undefined;
  const description = new Description('scr', text(annotation, 'xmlns') || standard);
  const entries = (name: string, element: string): XmlNode[] =>
    texts(annotation, element).map((entry) => ({ name, attributes: { entry } }));
  const attributes = {
    name: component.name,
    'configuration-policy': component.configurationPolicy,
    enabled: text(annotation, 'enabled'),
    immediate: text(annotation, 'immediate'),
    factory: text(annotation, 'factory'),
    // Version 1.0 has no such attributes, and calls the methods of these names.
    ...(version > 0 && { activate: lifecycle.activate, deactivate: lifecycle.deactivate }),
    modified: lifecycle.modified,
    'configuration-pid': component.pids.join(' ') || undefined,
    'activation-fields': lifecycle.activationFields.join(' ') || undefined,
    init: lifecycle.init,
    ...description.extensions(site, site.owner.annotations),
  };
  const children = [
    ...propertyNodes('property', component.properties),
    ...entries('properties', 'properties'),
    ...propertyNodes('factory-property', component.factoryProperties),
    ...entries('factory-properties', 'factoryProperties'),
    ...serviceNodes(component),
    ...component.references.map((reference) => referenceNode(reference, description)),
    { name: 'implementation', attributes: { class: site.className } },
  ];
  return description.entry({ name: 'component', attributes, children }, site);
}

function propertyNodes(element: string, properties: Properties): XmlNode[] {
  return Array.from(properties, ([name, { type, values, isArray }]) =>
    isArray
      ? { name: element, attributes: { name, type }, text: values.join('\n') }
      : { name: element, attributes: { name, type, value: values[0] } },
  );
}

function serviceNodes({ services, scope, version }: Component): XmlNode[] {
  if (services.length === 0) return [];
  const attributes = version >= 3 ? { scope } : { servicefactory: scope && scope === 'bundle' };
  const children = services.map((service) => ({ name: 'provide', attributes: { interface: dotted(service) } }));
  return [{ name: 'service', attributes, children }];
}

function referenceNode(reference: Reference, description: Description): XmlNode {
  const { name, cardinality, policy, target, bind, unbind, updated, scope, field, parameter } = reference;
  const attributes = {
    name,
    interface: dotted(reference.service),
    cardinality,
    policy,
    'policy-option': reference.policyOption,
    target,
    scope,
    bind,
    unbind,
    updated,
    field,
    'field-option': reference.fieldOption,
    'field-collection-type': reference.collectionType,
    parameter,
    ...description.extensions(reference.site, reference.annotations),
  };
  return { name: 'reference', attributes };
}
