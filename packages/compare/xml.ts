import { childText, compareText, decodeXml, parseXml, type XmlElement } from '@nx-bnd/files';
import { compareFacts, type CompareOptions, type Difference, type Fact } from './facts';

/** References are bound in order, and a form shows its fields and their options in order. */
const ORDERED = ['reference', 'AD', 'Option'];
const NAMING_ATTRIBUTES = ['name', 'id', 'interface', 'pid', 'factoryPid', 'entry', 'value'];

/** What tells an element from its siblings of the same kind. */
function labelOf(element: XmlElement): string {
  const key =
    NAMING_ATTRIBUTES.map((name) => element.attributes[name]).find((value) => value !== undefined) ??
    childText(element, 'artifactId') ??
    childText(element, 'id');
  return key === undefined ? element.name : `${element.name}[${key}]`;
}

function elementFacts(subject: string, { name, attributes, children, text }: XmlElement): Fact[] {
  const written = Object.entries(attributes)
    .sort(([left], [right]) => compareText(left, right))
    .map(([key, value]) => ` ${key}=${JSON.stringify(value)}`);
  const orders = ORDERED.flatMap((kind) => {
    const siblings = children.filter((child) => child.name === kind);
    return siblings.length > 1
      ? [{ subject: `${subject}/${kind} order`, value: siblings.map(labelOf).join(', ') }]
      : [];
  });
  // Of two properties with one name the later wins, and a file of properties may hold any name (Compendium §112.6).
  const sources = children.filter((child) => child.name === 'property' || child.name === 'properties').map(labelOf);
  const overrides = new Set(sources).size < sources.length || sources.some((it) => it.startsWith('properties['));
  const labels = children.map(labelOf);
  const repeat = (index: number): string => {
    const earlier = labels.slice(0, index).filter((label) => label === labels[index]).length;
    return earlier > 0 ? `#${earlier + 1}` : '';
  };
  return [
    { subject, value: `<${name}${written.join('')}>${text.replace(/\s*\n\s*/g, '\n')}` },
    ...orders,
    ...(overrides ? [{ subject: `${subject}/property order`, value: sources.join(', ') }] : []),
    ...children.flatMap((child, index) => elementFacts(`${subject}/${labels[index]}${repeat(index)}`, child)),
  ];
}

/** The parser drops namespaces, but the root's tells which release of a specification reads the file. */
function rootNamespace(text: string): string {
  const [, prefix, attributes = ''] =
    /<(?:([\w.-]+):)?[\w.-]+((?:[^>"']|"[^"]*"|'[^']*')*)>/.exec(text.replace(/<!--[^]*?-->/g, '')) ?? [];
  const declarations = [...attributes.matchAll(/xmlns(?::([\w.-]+))?\s*=\s*["']([^"']*)/g)];
  return declarations.find((declaration) => declaration[1] === prefix)?.[2] ?? 'none';
}

function documentFacts(bytes: Buffer, entry: string): Fact[] {
  const text = decodeXml(bytes);
  const root = parseXml(text, entry);
  return [{ subject: 'namespace', value: rootNamespace(text) }, ...elementFacts(root.name, root)];
}

/**
 * Compares component descriptions, metatype files or POMs element by element. Layout, comments, prefixes and any order
 * without meaning don't count. Throws a `DiagnosticError` if either is not well-formed.
 */
export function compareXml(entry: string, old: Buffer, now: Buffer, options: CompareOptions = {}): Difference[] {
  return compareFacts(entry, documentFacts(old, entry), documentFacts(now, entry), options);
}
