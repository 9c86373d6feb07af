import type { Entry } from '@nx-bnd/archive';
import type { XmlNode } from '@nx-bnd/files';
import { Description } from '../description';
import { nestedAnnotations, text } from '../elements';
import type { Attribute, Definition } from './definition';
import type { Designation } from './designations';

/** The metatype resource (OSGi Compendium §105.7). */
export function describeDefinition(definition: Definition, designations: readonly Designation[]): Entry {
  const { site, annotation, id, version } = definition;
  const description = new Description('metatype', `http://www.osgi.org/xmlns/metatype/v1.${version}.0`);
  const icons = nestedAnnotations(annotation, 'icon').map((icon) => ({
    name: 'Icon',
    attributes: { resource: text(icon, 'resource'), size: text(icon, 'size') },
  }));
  const objectClass = {
    name: 'OCD',
    attributes: {
      id,
      name: definition.name,
      description: text(annotation, 'description') ?? '',
      ...description.extensions(site, site.owner.annotations),
    },
    children: [...definition.attributes.map((attribute) => attributeNode(attribute, version, description)), ...icons],
  };
  const designates = designations.map(({ site: user, kind, pid, annotations }) => ({
    name: 'Designate',
    attributes: { [kind]: pid, ...description.extensions(user, annotations) },
    children: [{ name: 'Object', attributes: { ocdref: id } }],
  }));
  const localization = text(annotation, 'localization') ?? `OSGI-INF/l10n/${site.className}`;
  return description.entry(
    { name: 'MetaData', attributes: { localization }, children: [objectClass, ...designates] },
    site,
  );
}

function attributeNode(attribute: Attribute, version: number, description: Description): XmlNode {
  const { site, annotation, type } = attribute;
  const attributes = {
    id: attribute.id,
    type: type === 'Character' && version < 3 ? 'Char' : type,
    cardinality: attribute.cardinality || undefined,
    required: text(annotation, 'required') === 'false' ? false : undefined,
    name: attribute.name,
    description: text(annotation, 'description'),
    min: text(annotation, 'min'),
    max: text(annotation, 'max'),
    default: attribute.defaults?.map((value) => value.replace(/[\\, ]/g, '\\$&')).join(','),
    ...description.extensions(site, site.member?.annotations ?? []),
  };
  const children = attribute.options.map(({ label, value }) => ({
    name: 'Option',
    attributes: { label, value },
  }));
  return { name: 'AD', attributes, children };
}
