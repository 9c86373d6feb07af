import type { Entries } from '@nx-bnd/archive';
import { parseXml, type XmlElement } from '@nx-bnd/files';
import { clause, formatClause } from '@nx-bnd/osgi';
import { antMatcher } from './file-sets';

// maven-bundle-plugin reads the XML of Blueprint and Spring for the classes that it names.

export interface XmlReferences {
  /** Each package, with the file that needs it. */
  readonly packages: Map<string, string>;
  readonly blueprints: string[];
  readonly exportedServices: Set<string>;
  readonly importedServices: Set<string>;
}

export const BLUEPRINT_PACKAGE = 'org.osgi.service.blueprint';

const CLASS_NAME = /^((?:[a-zA-Z_$][\w$]*\.)+)[a-zA-Z_$][\w$]*(\[\])*$/;

/** The attributes that hold a class, by element. */
const CLASS_ATTRIBUTES: Readonly<Record<string, readonly string[]>> = {
  bean: ['class'],
  service: ['interface'],
  reference: ['interface'],
  'reference-list': ['interface'],
  argument: ['type'],
  'constructor-arg': ['type'],
  value: ['type'],
  list: ['value-type'],
  set: ['value-type'],
  array: ['value-type'],
  map: ['key-type', 'value-type'],
};

function* descendants(element: XmlElement): Generator<XmlElement> {
  yield element;
  for (const child of element.children) yield* descendants(child);
}

function interfacesOf({ attributes, children }: XmlElement): string[] {
  const listed = children.filter(({ name }) => name === 'interfaces').flatMap((it) => it.children);
  return [attributes.interface ?? [], listed.map(({ text }) => text)].flat();
}

function classesIn(element: XmlElement): string[] {
  const named = Object.hasOwn(CLASS_ATTRIBUTES, element.name) ? CLASS_ATTRIBUTES[element.name] : [];
  return [...named.flatMap((it) => element.attributes[it] ?? []), ...interfacesOf(element)];
}

function noteServices(element: XmlElement, found: XmlReferences): void {
  const { name, attributes, children } = element;
  if (name === 'service') {
    const entries = children.filter((it) => it.name === 'service-properties').flatMap((it) => it.children);
    const plain = entries.map((it) => it.attributes).filter(({ key, value }) => key && value && !value.includes('${'));
    const params = {
      ...Object.fromEntries(plain.map(({ key, value }) => [key, value])),
      ...(attributes.ref && { 'osgi.service.blueprint.compname': attributes.ref }),
    } as Record<string, string>;
    const sorted = Object.fromEntries(Object.entries(params).sort());
    for (const it of interfacesOf(element)) found.exportedServices.add(formatClause(clause(it, sorted)));
  } else if (/^reference(-list)?$/.test(name) && attributes.interface) {
    const filters = [
      attributes.filter,
      attributes['component-name'] && `(osgi.service.blueprint.compname=${attributes['component-name']})`,
    ]
      .filter((it): it is string => !!it && !it.includes('${'))
      .map((it) => (it.startsWith('(') ? it : `(${it})`));
    const params = {
      ...(filters.length > 0 && { filter: filters.length > 1 ? `(&${filters.join('')})` : filters[0] }),
      ...(attributes.availability === 'optional' && { 'availability:': 'optional' }),
      'multiple:': String(name === 'reference-list'),
    };
    found.importedServices.add(formatClause(clause(attributes.interface, params)));
  }
}

export function xmlReferences(entries: Entries, blueprintPaths: readonly string[]): XmlReferences {
  const found: XmlReferences = {
    packages: new Map(),
    blueprints: [],
    exportedServices: new Set(),
    importedServices: new Set(),
  };
  const isBlueprint = antMatcher(
    blueprintPaths.map((it) => (it.endsWith('.xml') || it.endsWith('*') ? it : `${it.replace(/\/$/, '')}/*.xml`)),
  );
  for (const [path, entry] of entries) {
    if (!path.endsWith('.xml') || !(isBlueprint(path) || /^META-INF\/spring\/[^/]+$/.test(path))) continue;
    const elements = [...descendants(parseXml(entry.read(), entry.file ?? entry.origin))];
    for (const name of elements.flatMap(classesIn)) {
      const owner = CLASS_NAME.exec(name.trim())?.[1].slice(0, -1);
      if (owner !== undefined) found.packages.set(owner, path);
    }
    if (!isBlueprint(path) || elements[0].name !== 'blueprint') continue;
    found.blueprints.push(path);
    found.packages.set(BLUEPRINT_PACKAGE, path);
    for (const element of elements) noteServices(element, found);
  }
  return found;
}
