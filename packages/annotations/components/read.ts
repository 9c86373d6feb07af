import { dotted, slashed, type Annotation } from '@nx-bnd/classfile';
import { Site } from '../context';
import { keyword, text, texts } from '../elements';
import { is, lineage, maybeSubtype } from '../hierarchy';
import { findConstructor, readLifecycle } from './lifecycle';
import { DESIGNATE, type Component, type ComponentOptions, type Reading } from './model';
import { appliedProperties, writtenProperties } from './properties';
import { readReferences } from './references';

const DEFAULT_VERSION = 3;

export function componentName(site: Site, annotation: Annotation): string {
  return text(annotation, 'name') ?? site.className;
}

/** Gives only the configuration PIDs that are written out. `$` stands for the component's name. */
export function configurationPids(site: Site, annotation: Annotation): string[] {
  return texts(annotation, 'configurationPid').map((pid) => (pid === '$' ? componentName(site, annotation) : pid));
}

export function readComponent(site: Site, annotation: Annotation, options: ComponentOptions): Component | undefined {
  if (is('interface', site.owner) || is('enum', site.owner))
    return site.error('component-class', 'has @Component, but is not a class', 'annotate the class that implements it');
  let newest = { minor: options.minimum ?? DEFAULT_VERSION, feature: 'the minimum version', site };
  const reading: Reading = {
    site,
    classes: options.flags.has('inherit') ? withSuperclasses(site) : [site],
    options,
    need: (minor, feature, user) => {
      if (minor > newest.minor) newest = { minor, feature, site: user };
    },
  };
  const constructor = findConstructor(reading);
  const lifecycle = readLifecycle(reading, constructor);
  const isFactoryConfigured = text(site.owner.annotation(DESIGNATE), 'factory') === 'true';
  const parts = {
    site,
    annotation,
    name: componentName(site, annotation),
    services: readServices(site, annotation),
    scope: readScope(annotation),
    configurationPolicy: keyword(annotation, 'configurationPolicy') ?? (isFactoryConfigured ? 'require' : undefined),
    pids: configurationPids(site, annotation),
    lifecycle,
    properties: new Map([
      ...lifecycle.properties,
      ...appliedProperties(reading),
      ...writtenProperties(site, texts(annotation, 'property')),
    ]),
    factoryProperties: writtenProperties(site, texts(annotation, 'factoryProperty')),
    references: readReferences(reading, annotation, constructor),
  };
  noteFeatures(reading, parts);
  checkComponent(parts);
  if (options.maximum !== undefined && newest.minor > options.maximum)
    newest.site.error(
      'component-version',
      `needs Declarative Services 1.${newest.minor} for ${newest.feature}, but the maximum is 1.${options.maximum}`,
      'do without it, or change `version` in -dsannotations-options',
      'exceeds -dsannotations-options version;maximum version',
    );
  return { ...parts, version: newest.minor };
}

function withSuperclasses(site: Site): Site[] {
  const { classes, missing } = lineage(site.context, site.owner);
  if (missing !== undefined) site.require(missing, 'to inherit its annotations');
  return classes.map((type) => new Site(site.context, type));
}

function readServices(site: Site, annotation: Annotation): readonly string[] {
  if (!annotation.elements.has('service')) return site.owner.interfaces;
  const services = texts(annotation, 'service').map(slashed);
  for (const service of services.filter((it) => !maybeSubtype(site.context, site.owner.name, it)))
    site.error(
      'component-service',
      `offers the service ${dotted(service)}, but does not implement it`,
      'implement it, or take it out of `service`',
      `The component is not assignable to specified service ${dotted(service)}`,
    );
  return services;
}

function readScope(annotation: Annotation): string | undefined {
  const scope = keyword(annotation, 'scope');
  if (scope !== undefined && scope !== 'default') return scope;
  const isFactory = text(annotation, 'servicefactory');
  return isFactory && (isFactory === 'true' ? 'bundle' : 'singleton');
}

type Parts = Omit<Component, 'version'>;

function hasFactoryProperties({ annotation, factoryProperties }: Parts): boolean {
  return factoryProperties.size > 0 || texts(annotation, 'factoryProperties').length > 0;
}

function noteFeatures({ site, need }: Reading, component: Parts): void {
  const { configurationPolicy, pids, scope, properties } = component;
  if (configurationPolicy !== undefined) need(1, 'a configuration policy', site);
  if (pids.length > 0) need(2, 'configurationPid', site);
  if (pids.length > 1) need(3, 'several configuration PIDs', site);
  if (scope === 'prototype') need(3, 'the prototype scope', site);
  if (hasFactoryProperties(component)) need(4, 'factory properties', site);
  if (properties.has('osgi.ds.satisfying.condition.target')) need(5, 'a satisfying condition', site);
}

function checkComponent(component: Parts): void {
  const { site, annotation } = component;
  if (hasFactoryProperties(component) && !annotation.elements.has('factory'))
    site.error('component-property', 'has factory properties, but is no factory', 'set `factory`, or use `property`');
  for (const path of [...texts(annotation, 'properties'), ...texts(annotation, 'factoryProperties')])
    if (!site.context.input.entries.has(path.replace(/^\//, '')))
      site.warning(
        'component-properties-missing',
        `takes properties from ${path}, which is not in the bundle`,
        'add the file with -includeresource, or correct the path',
        `The properties entry "${path}" is not found in the jar`,
      );
  const conflict = conflictIn(component);
  if (conflict) site.warning('component-rejected', `${conflict[0]}, so the runtime will reject it`, conflict[1]);
}

/** OSGi Compendium §112.4.4 and §112.4.7. bnd lets these pass, so they only warn. */
function conflictIn({ site, annotation, services, scope }: Parts): [problem: string, help: string] | undefined {
  const isFactory = annotation.elements.has('factory');
  const immediate = text(annotation, 'immediate');
  if (is('abstract', site.owner)) return ['is abstract', 'move @Component to a concrete class'];
  if (!is('public', site.owner)) return ['is not public', 'make the class public'];
  if (isFactory && immediate === 'true') return ['is both a factory and immediate', 'remove `immediate`'];
  if (!isFactory && immediate === 'false' && services.length === 0)
    return ['is delayed but offers no service', 'remove `immediate = false`'];
  if ((isFactory || immediate === 'true') && services.length > 0 && (scope ?? 'singleton') !== 'singleton')
    return [`is ${isFactory ? 'a factory' : 'immediate'} but has the scope ${scope}`, 'remove `scope`'];
  return undefined;
}
