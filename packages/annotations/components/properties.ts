import { dotted, type Annotation, type ClassFile, type ElementValue } from '@nx-bnd/classfile';
import type { Site } from '../context';
import { holdsAnnotation, itemsOf, valueText } from '../elements';
import { propertyNaming } from '../property-names';
import { PROPERTY_TYPE, type Properties, type Property, type Reading } from './model';

const fitsBits =
  (bits: number) =>
  (text: string): boolean =>
    /^[+-]?\d+$/.test(text) && BigInt.asIntN(bits, BigInt(text)) === BigInt(text);
const isDecimal = (text: string): boolean =>
  /^[+-]?(NaN|Infinity|((\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?|0[xX][\da-fA-F.]+[pP][+-]?\d+)[dDfF]?)$/.test(text);

/** The types of OSGi Compendium §112.4.5, each with the test of its values. */
const PROPERTY_TYPES = new Map<string, (text: string) => boolean>([
  ['String', () => true],
  ['Boolean', () => true],
  ['Character', (text) => text !== ''],
  ['Byte', fitsBits(8)],
  ['Short', fitsBits(16)],
  ['Integer', fitsBits(32)],
  ['Long', fitsBits(64)],
  ['Float', isDecimal],
  ['Double', isDecimal],
]);

const BOXED_TYPES: Partial<Record<ElementValue['kind'], string>> = {
  boolean: 'Boolean',
  char: 'Character',
  byte: 'Byte',
  short: 'Short',
  int: 'Integer',
  long: 'Long',
  float: 'Float',
  double: 'Double',
};

/** Reads the `name:Type=value` strings of `property` and `factoryProperty`. A repeated name makes an array. */
export function writtenProperties(site: Site, definitions: readonly string[]): Properties {
  const properties = new Map<string, Property>();
  for (const definition of definitions) {
    const [, name, type = 'String', written] = /^\s*([^\s:=]+)\s*(?::\s*(\w+)\s*)?=(.*)$/.exec(definition) ?? [];
    const isValid = PROPERTY_TYPES.get(type);
    if (name === undefined || isValid === undefined) {
      site.error(
        'component-property',
        `has the malformed property ${JSON.stringify(definition)}`,
        `write name=value or name:Type=value on one line, with one of ${[...PROPERTY_TYPES.keys()].join(', ')}`,
        `Malformed property '${definition}' on component: ${site.className}`,
      );
      continue;
    }
    const value = type === 'String' ? written : written.trim();
    // A `${…}` is left for whatever processes the description later.
    if (!isValid(value) && !value.includes('${'))
      site.error(
        'component-property',
        `gives the ${type} property ${name} the value "${value}"`,
        'correct the value or the type',
        `Not a valid number ${value} for ${type}`,
      );
    const values = [...(properties.get(name)?.values ?? []), type === 'Character' ? characterCode(value) : value];
    properties.set(name, { type, values, isArray: values.length > 1 });
  }
  return properties;
}

function characterCode(text: string): string {
  return String(text.charCodeAt(0));
}

/** The properties of a component property type: its defaults, under the elements of `applied` (§112.8.2). */
export function typedProperties(reading: Reading, site: Site, type: ClassFile, applied?: Annotation): Properties {
  const naming = propertyNaming(type, site);
  // The runtime maps names back to methods only for the objects that it passes to the component.
  if (applied === undefined && (naming.needsVersion14 || naming.marker !== undefined))
    reading.need(4, `the property names of ${dotted(type.name)}`, site);
  const properties = new Map<string, Property>();
  if (naming.marker !== undefined) properties.set(naming.marker, { type: 'Boolean', values: ['true'], isArray: false });
  for (const { name, defaultValue } of naming.methods) {
    const value = applied?.elements.get(name) ?? defaultValue;
    const items = itemsOf(value);
    if (value === undefined || items.length === 0) continue;
    if (holdsAnnotation(value)) {
      const problem = `uses ${dotted(type.name)}, whose element ${name} holds an annotation`;
      const help = 'a property can hold only text, numbers, classes and enum constants';
      if (applied?.elements.has(name)) site.error('component-property', problem, help);
      else site.warning('component-property', problem, help, `Nested annotation type found in member ${name}`);
      continue;
    }
    const [first] = items;
    if (first.kind === 'enum' && value === defaultValue && !first.type.startsWith('java/'))
      site.require(first.type, `for the element ${name} of ${dotted(type.name)}`);
    const values = items.map((item) => (item.kind === 'char' ? characterCode(item.value) : valueText(item)));
    const isArray = value.kind === 'array';
    if (isArray && values.some((item) => /[\r\n]|^\s|\s$|^$/.test(item)))
      site.warning(
        'component-property',
        `uses ${dotted(type.name)}, whose array ${name} has an item that is empty, padded or of several lines`,
        'a description holds one trimmed item on each line: set the value by configuration instead',
      );
    properties.set(naming.nameOf(name), { type: BOXED_TYPES[first.kind] ?? 'String', values, isArray });
  }
  return properties;
}

const NEVER_PROPERTY_TYPES = /^(java|aQute\/bnd\/annotation|org\/osgi\/(annotation|service\/\w+\/annotations))\//;

/** The properties from the annotations on the component's classes and their members. A subclass's win. */
export function appliedProperties(reading: Reading): Properties {
  const applied = reading.classes.toReversed().flatMap((declarer) =>
    declarer.allAnnotations().flatMap(([site, annotation]) => {
      const type = findPropertyType(site, annotation);
      return type?.annotation(PROPERTY_TYPE) ? [...typedProperties(reading, site, type, annotation)] : [];
    }),
  );
  return new Map(applied);
}

function findPropertyType(site: Site, { type }: Annotation): ClassFile | undefined {
  if (NEVER_PROPERTY_TYPES.test(type)) return undefined;
  return (
    site.context.find(type) ??
    site.warning(
      'annotation-type-missing',
      `has @${dotted(type)}, which is not on the class path, so whatever it adds to the component is left out`,
      'add its JAR to -buildpath or -classpath',
      `Unable to determine whether the annotation ${dotted(type)} is a component property type as it is not on the project build path`,
    )
  );
}
