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
  // Overloaded methods in an .api_description share a name.
  return key === undefined ? element.name : `${element.name}[${key}${element.attributes.signature ?? ''}]`;
}

function startOf({ name, attributes, text }: XmlElement): string {
  const written = Object.entries(attributes)
    .sort(([left], [right]) => compareText(left, right))
    .map(([key, value]) => ` ${key}=${JSON.stringify(value)}`);
  return `<${name}${written.join('')}>${text.replace(/\s*\n\s*/g, '\n')}`;
}

const outlineOf = (element: XmlElement): string => [startOf(element), ...element.children.map(outlineOf)].join(' ');

/** By their labels. The second of a label is `LABEL#2`. */
function childrenOf({ children }: XmlElement): Map<string, XmlElement> {
  const counts = new Map<string, number>();
  return new Map(
    children.map((child) => {
      const label = labelOf(child);
      const count = (counts.get(label) ?? 0) + 1;
      counts.set(label, count);
      return [count > 1 ? `${label}#${count}` : label, child];
    }),
  );
}

/** An element with no `counterpart` in the other document is one fact, with all that it holds. */
function elementFacts(subject: string, element: XmlElement, counterpart: XmlElement | undefined): Fact[] {
  if (counterpart === undefined) return [{ subject, value: outlineOf(element) }];
  const [own, others] = [childrenOf(element), childrenOf(counterpart)];
  const shared = [...own].filter(([label]) => others.has(label));
  const orderOf = (kind: string, names = [kind]): Fact => {
    const labels = shared.flatMap(([label, { name }]) => (names.includes(name) ? [label] : []));
    return { subject: `${subject}/${kind} order`, value: labels.join(', ') };
  };
  // A file of properties may hold any name, and of two with one name the later wins (Compendium §112.6).
  const mayOverride = shared.some(([, { name }]) => name === 'properties');
  return [
    { subject, value: startOf(element) },
    ...ORDERED.map((kind) => orderOf(kind)),
    ...(mayOverride ? [orderOf('property', ['property', 'properties'])] : []),
    ...[...own].flatMap(([label, child]) => elementFacts(`${subject}/${label}`, child, others.get(label))),
  ];
}

/** The parser drops namespaces, but the root's tells which release of a specification reads the file. */
function rootNamespace(text: string): string {
  const [, prefix, attributes = ''] =
    /<(?:([\w.-]+):)?[\w.-]+((?:[^>"']|"[^"]*"|'[^']*')*)>/.exec(text.replace(/<!--[^]*?-->/g, '')) ?? [];
  const declarations = [...attributes.matchAll(/xmlns(?::([\w.-]+))?\s*=\s*["']([^"']*)/g)];
  return declarations.find((declaration) => declaration[1] === prefix)?.[2] ?? 'none';
}

/**
 * Compares component descriptions, metatype files or POMs element by element. Layout, comments, prefixes and any order
 * without meaning don't count. Throws a `DiagnosticError` if either is not well-formed.
 */
export function compareXml(entry: string, old: Buffer, now: Buffer, options: CompareOptions = {}): Difference[] {
  const texts = [old, now].map(decodeXml);
  const roots = texts.map((text) => parseXml(text, entry));
  const [before, after] = roots.map((root, side) => [
    { subject: 'namespace', value: rootNamespace(texts[side]) },
    ...elementFacts(roots[0].name, root, roots[1 - side]),
  ]);
  return compareFacts(entry, before, after, options);
}
