import { dotted, type Annotation, type Member } from '@nx-bnd/classfile';
import { Site } from '../context';
import { itemsOf, keyword, nestedAnnotations, text, texts, valueText } from '../elements';
import { is } from '../hierarchy';
import { letterPattern } from '../letters';
import type { Options } from '../options';
import { propertyNaming } from '../property-names';
import { attributeType } from './attribute-type';

export const OBJECT_CLASS_DEFINITION = 'org/osgi/service/metatype/annotations/ObjectClassDefinition';
const ATTRIBUTE_DEFINITION = 'org/osgi/service/metatype/annotations/AttributeDefinition';
const LOWEST_VERSION = 2;

export interface Attribute {
  readonly site: Site;
  readonly annotation: Annotation | undefined;
  readonly id: string;
  readonly name: string;
  readonly type: string;
  readonly cardinality: number;
  readonly defaults: readonly string[] | undefined;
  readonly options: readonly { readonly label: string; readonly value: string }[];
}

/** An object class definition (OSGi Compendium §105.9). */
export interface Definition {
  readonly site: Site;
  readonly annotation: Annotation;
  readonly id: string;
  readonly name: string;
  /** The minor version of the lowest XML namespace that has every feature in use. */
  readonly version: number;
  readonly attributes: readonly Attribute[];
}

/** `litresPerHour` → `Litres per hour`. Acronyms keep their capitals. */
export function displayName(identifier: string): string {
  return identifier
    .replace(/^[._$]+/, '')
    .replace(letterPattern(identifier, '[._$]+|(?<=[^\\p{Lu}._$])(?=[\\p{Lu}])', 'g'), ' ')
    .replace(letterPattern(identifier, '(?<= )[\\p{Lu}](?![\\p{Lu}])', 'g'), (initial) => initial.toLowerCase())
    .replace(/^./u, (first) => first.toUpperCase());
}

export function readDefinition(site: Site, annotation: Annotation, options: Options<'nested'>): Definition | undefined {
  if (!is('interface', site.owner))
    return site.error(
      'metatype-definition',
      'has @ObjectClassDefinition, but is a class',
      'make it an annotation type or an interface',
    );
  let version = options.minimum ?? LOWEST_VERSION;
  const attributes = new Map<string, Attribute>();
  for (const declarer of withSuperinterfaces(site, new Set())) {
    const naming = propertyNaming(declarer.owner, declarer);
    if (naming.needsVersion14 || naming.methods.some(({ name }) => name.includes('$_$')))
      version = Math.max(version, 4);
    for (const method of naming.methods) {
      const attribute = readAttribute(declarer.at(method), method, naming.nameOf(method.name), options);
      const rival = attribute && attributes.get(attribute.id);
      if (rival)
        attribute.site.error(
          'metatype-id-twice',
          `has the attribute id "${rival.id}", as ${rival.site.label} has`,
          'rename or remove one of them',
          `has duplicate AD id ${rival.id}`,
        );
      else if (attribute) attributes.set(attribute.id, attribute);
    }
  }
  // The schemas before 1.3 demand an attribute.
  if (attributes.size === 0) version = Math.max(version, 3);
  const id = text(annotation, 'id') ?? site.className;
  const name = text(annotation, 'name') ?? displayName(id);
  return { site, annotation, id, name, version, attributes: [...attributes.values()] };
}

function withSuperinterfaces(site: Site, seen: Set<string>): Site[] {
  if (is('annotation', site.owner)) return [site];
  const inherited = site.owner.interfaces.flatMap((name) => {
    if (seen.has(name)) return [];
    seen.add(name);
    const parent = site.require(name, 'to find the attributes that it inherits');
    return parent ? withSuperinterfaces(new Site(site.context, parent), seen) : [];
  });
  return [site, ...inherited];
}

function readAttribute(site: Site, method: Member, id: string, { flags }: Options<'nested'>): Attribute | undefined {
  if (!method.descriptor.startsWith('()'))
    return site.error('metatype-definition', 'has parameters, so it cannot be an attribute', 'remove them');
  const implied = attributeType(site, method, flags.has('nested'));
  if (implied === undefined) return undefined;
  const annotation = method.annotation(ATTRIBUTE_DEFINITION);
  const options = annotation?.elements.has('options')
    ? nestedAnnotations(annotation, 'options').map((option) => ({
        label: text(option, 'label') ?? '',
        value: text(option, 'value') ?? '',
      }))
    : implied.constants.map((constant) => ({ label: constant, value: constant }));
  return {
    site,
    annotation,
    id,
    name: text(annotation, 'name') ?? displayName(method.name),
    type: keyword(annotation, 'type')?.replace(/^./, (first) => first.toUpperCase()) ?? implied.type,
    cardinality: Number(text(annotation, 'cardinality') ?? implied.cardinality),
    defaults: annotation?.elements.has('defaultValue') ? texts(annotation, 'defaultValue') : javaDefaults(site, method),
    options,
  };
}

function javaDefaults(site: Site, { name, descriptor, defaultValue }: Member): string[] | undefined {
  if (defaultValue === undefined) return undefined;
  const className = /^\(\)\[*L(.*);$/.exec(descriptor)?.[1];
  const type = className === undefined ? undefined : site.context.findAnnotationType(className);
  if (type === undefined || !is('annotation', type)) return itemsOf(defaultValue).map(valueText);
  return site.warning(
    'metatype-attribute-type',
    'has an annotation as its default, which is left out',
    'set `defaultValue` in @AttributeDefinition',
    `Nested annotation type found in field ${name}, ${dotted(type.name)}`,
  );
}
