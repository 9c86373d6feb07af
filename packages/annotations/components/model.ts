import type { Annotation } from '@nx-bnd/classfile';
import type { Site } from '../context';
import type { Options } from '../options';

const ANNOTATIONS = 'org/osgi/service/component/annotations';
export const COMPONENT = `${ANNOTATIONS}/Component`;
export const ACTIVATE = `${ANNOTATIONS}/Activate`;
export const MODIFIED = `${ANNOTATIONS}/Modified`;
export const DEACTIVATE = `${ANNOTATIONS}/Deactivate`;
export const REFERENCE = `${ANNOTATIONS}/Reference`;
export const PROPERTY_TYPE = `${ANNOTATIONS}/ComponentPropertyType`;
export const REQUIRE_RUNTIME = `${ANNOTATIONS}/RequireServiceComponentRuntime`;
export const DESIGNATE = 'org/osgi/service/metatype/annotations/Designate';
export const ANY_SERVICE = 'org/osgi/service/component/AnyService';
export const MAP = 'java/util/Map';

export const COMPONENT_FLAGS = ['inherit', 'felixExtensions', 'extender', 'nocapabilities', 'norequirements'] as const;
export type ComponentOptions = Options<(typeof COMPONENT_FLAGS)[number]>;

/** What the readers of one component share. */
export interface Reading {
  /** The component's class. */
  readonly site: Site;
  /** The classes whose members count: the component's, then with `inherit` its superclasses. */
  readonly classes: readonly Site[];
  readonly options: ComponentOptions;
  /** Records that the component uses `feature`, which came with Declarative Services 1.`minor`. */
  need(minor: number, feature: string, site: Site): void;
}

export interface Property {
  readonly type: string;
  readonly values: readonly string[];
  readonly isArray: boolean;
}

export type Properties = ReadonlyMap<string, Property>;

/** The attributes of a `reference` element (OSGi Compendium §112.4.7). Those at their defaults are undefined. */
export interface Reference {
  readonly site: Site;
  /** The other annotations on the member or parameter that has `@Reference`. */
  readonly annotations: readonly Annotation[];
  readonly name: string;
  /** An internal name. */
  readonly service: string;
  readonly cardinality?: string;
  readonly policy?: string;
  readonly policyOption?: string;
  readonly scope?: string;
  readonly target?: string;
  readonly bind?: string;
  readonly unbind?: string;
  readonly updated?: string;
  readonly field?: string;
  readonly fieldOption?: string;
  readonly collectionType?: string;
  readonly parameter?: number;
}

export interface Lifecycle {
  /** The number of parameters of the `@Activate` constructor. */
  readonly init?: number;
  readonly activationFields: readonly string[];
  readonly activate?: string;
  readonly modified?: string;
  readonly deactivate?: string;
  /** The defaults of the property types that these members take. */
  readonly properties: Properties;
}

export interface Component {
  readonly site: Site;
  readonly annotation: Annotation;
  readonly name: string;
  /** The minor version of the lowest XML namespace that has every feature in use. */
  readonly version: number;
  readonly services: readonly string[];
  readonly scope?: string;
  readonly configurationPolicy?: string;
  readonly pids: readonly string[];
  readonly lifecycle: Lifecycle;
  readonly properties: Properties;
  readonly factoryProperties: Properties;
  readonly references: readonly Reference[];
}

export function isMultiple({ cardinality }: Pick<Reference, 'cardinality'>): boolean {
  return cardinality?.endsWith('n') ?? false;
}
