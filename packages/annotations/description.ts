import { bytesEntry, type Entry } from '@nx-bnd/archive';
import type { Annotation } from '@nx-bnd/classfile';
import { writeXml, type XmlNode } from '@nx-bnd/files';
import { glob } from '@nx-bnd/instructions';
import type { Site } from './context';
import { itemsOf, text, texts, valueText, withDefaults } from './elements';
import { letterPattern } from './letters';

const XML_ATTRIBUTE = 'aQute/bnd/annotation/xml/XMLAttribute';

/** Namespaces in XML §3, without the colon. */
function isXmlName(name: string): boolean {
  return letterPattern(name, '^(?!xml)[\\p{L}_][\\p{L}\\p{N}_.-]*$', 'i').test(name);
}

/** One generated XML document, which gathers the namespaces of its extension attributes. */
export class Description {
  private readonly prefixes = new Map<string, string>();

  /** Without a namespace, the root has no prefix. */
  constructor(
    private readonly prefix: string,
    private readonly namespace: string | undefined,
  ) {
    if (namespace !== undefined) this.prefixes.set(namespace, prefix);
  }

  /** The attributes that annotations marked with bnd's `@XMLAttribute` add to an element. */
  extensions(site: Site, annotations: readonly Annotation[]): Record<string, string> {
    const attributes: Record<string, string> = {};
    for (const annotation of annotations) {
      const type = site.context.findAnnotationType(annotation.type);
      const marker = type?.annotation(XML_ATTRIBUTE);
      const hosts = texts(marker, 'embedIn');
      if (marker === undefined || (hosts.length > 0 && !hosts.some((host) => glob(host)(this.namespace ?? ''))))
        continue;
      const prefix = this.prefixFor(text(marker, 'namespace') ?? '', text(marker, 'prefix') ?? '');
      const renamed = new Map(texts(marker, 'mapping').map((pair) => pair.split('=', 2) as [string, string]));
      for (const [element, value] of withDefaults(annotation, type)) {
        const name = renamed.get(element) ?? element;
        if (isXmlName(name)) attributes[`${prefix}:${name}`] = itemsOf(value).map(valueText).join(' ');
        else site.error('xml-attribute-name', `adds the attribute "${name}", which XML does not allow`, 'rename it');
      }
    }
    return attributes;
  }

  private prefixFor(namespace: string, wished: string): string {
    const stem = isXmlName(wished) ? wished : 'ns';
    let prefix = this.prefixes.get(namespace);
    const taken = [...this.prefixes.values()];
    for (let count = 0; prefix === undefined; count++)
      if (!taken.includes(stem + (count || ''))) prefix = stem + (count || '');
    this.prefixes.set(namespace, prefix);
    return prefix;
  }

  entry(root: XmlNode, site: Site): Entry {
    const declarations = Array.from(this.prefixes, ([namespace, prefix]) => [`xmlns:${prefix}`, namespace]);
    const name = this.namespace === undefined ? root.name : `${this.prefix}:${root.name}`;
    const attributes = { ...Object.fromEntries(declarations), ...root.attributes };
    return bytesEntry(writeXml(withPlainBlanks({ ...root, name, attributes })), `the annotations of ${site.className}`);
  }
}

/** Runtimes read the tabs and line ends in the attributes of bnd's descriptions as spaces (XML 1.0 §3.3.3). */
function withPlainBlanks({ attributes = {}, children, ...node }: XmlNode): XmlNode {
  const plain = Object.entries(attributes).map(([name, value]) => [
    name,
    value?.toString().replace(/\r\n|[\t\r\n]/g, ' '),
  ]);
  return { ...node, attributes: Object.fromEntries(plain), children: children?.map(withPlainBlanks) };
}

/** A component's name or a definition's id as a file name, which can leave neither its folder nor a header's clause. */
export function fileNameFor(name: string, site: Site, phrase: string): string {
  const safe = name.replace(letterPattern(name, '[^\\p{L}\\p{N}_$.-]', 'g'), '-');
  if (safe !== name)
    site.warning(
      'description-name',
      `has the name "${name}", so its description is written as ${safe}.xml`,
      'use only letters, digits and . - _ $ in the name',
      `${phrase}: ${name}`,
    );
  return `${safe}.xml`;
}
