import type * as FastXml from 'fast-xml-parser';
import { fail } from '@nx-bnd/diagnostics';
import { decodeText, lineAt } from './text';

/** An element as read. Names have no namespace prefix, and comments are gone. */
export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: readonly XmlElement[];
  /** Its own text and CDATA, trimmed. */
  readonly text: string;
  readonly line: number;
}

/** An element to write. Undefined attributes are left out. */
export interface XmlNode {
  readonly name: string;
  readonly attributes?: Readonly<Record<string, string | number | boolean | undefined>>;
  readonly children?: readonly XmlNode[];
  readonly text?: string;
}

const MAX_XML_BYTES = 256 << 20;
const MAX_XML_DEPTH = 200;

type ParsedNode = Record<string | symbol, unknown>;

function library(): typeof FastXml {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- most builds meet no XML
  return require('fast-xml-parser') as typeof FastXml;
}

/** The root element. Only character references and XML's five entities are replaced; others stay as written. */
export function parseXml(source: Buffer | string, file: string): XmlElement {
  if (source.length > MAX_XML_BYTES) fail('xml-too-large', `${file} is over ${MAX_XML_BYTES >> 20} MiB`, { file });
  const text = (typeof source === 'string' ? source : decodeXml(source)).replace(/\r\n?/g, '\n');
  const { XMLParser, XMLValidator } = library();
  // The library's messages quote the document, which may hold a password, so they are not passed on.
  const refuse = (cause: string, line?: number): never =>
    fail('xml-syntax', `${file} is not well-formed XML: ${cause}`, { file, line, help: 'correct the file' });
  const verdict = XMLValidator.validate(
    text.replace(/^\s+(<\?xml[^>]*>)/, (all, head: string) => head + all.slice(0, -head.length)),
  );
  if (verdict !== true) refuse(XML_FAULTS[verdict.err.code] ?? XML_FAULTS.InvalidXml, verdict.err.line);
  let nodes: ParsedNode[];
  try {
    nodes = new XMLParser(PARSER_OPTIONS).parse(text) as ParsedNode[];
  } catch {
    return refuse(`it has a broken declaration or an external entity, or nests deeper than ${MAX_XML_DEPTH}`);
  }
  const root = nodes.find((node) => !('#text' in node || '#cdata' in node));
  if (root === undefined) return refuse('it has no element');
  return toElement(root, XMLParser.getMetaDataSymbol() as unknown as symbol, text);
}

const XML_FAULTS: Readonly<Record<string, string>> = {
  InvalidTag: 'a tag is misspelt, or is not closed in order',
  InvalidAttr: 'an attribute is repeated, or lacks its straight quotes',
  InvalidChar: 'a character is out of place (write & as &amp; and < as &lt;)',
  InvalidXml: 'it is cut short, or has text outside its root element',
};

const PARSER_OPTIONS: FastXml.X2jOptions = {
  preserveOrder: true,
  captureMetaData: true,
  ignoreAttributes: false,
  attributeNamePrefix: '',
  removeNSPrefix: true,
  ignoreDeclaration: true,
  ignorePiTags: true,
  processEntities: false,
  parseTagValue: false,
  trimValues: false,
  cdataPropName: '#cdata',
  maxNestedTags: MAX_XML_DEPTH,
  jPath: false,
};

/** A document's text, in the encoding that its bytes show or else the one that it declares. */
export function decodeXml(bytes: Buffer): string {
  const { text, encoding } = decodeText(bytes);
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)/.exec(text)?.[1];
  if (encoding !== 'windows-1252' || declared === undefined || /^(utf|iso-8859-1$|windows-1252)/i.test(declared))
    return text;
  try {
    return new TextDecoder(declared).decode(bytes);
  } catch {
    return text; // A name that Node doesn't know.
  }
}

class ParsedElement implements XmlElement {
  constructor(
    readonly name: string,
    readonly attributes: Record<string, string>,
    readonly children: XmlElement[],
    readonly text: string,
    private readonly document: string,
    private readonly offset: number,
  ) {}

  get line(): number {
    return lineAt(this.document, this.offset);
  }
}

function toElement(node: ParsedNode, metadata: symbol, document: string): XmlElement {
  const name = Object.keys(node).find((key) => key !== ':@') ?? '';
  const attributes = (node[':@'] ?? {}) as Record<string, string>;
  // XML 1.0 §3.3.3: in an attribute, a line end or a tab that is not written as a reference reads as a space.
  for (const key in attributes) attributes[key] = unescapeXml(attributes[key].replace(/[\n\t]/g, ' '));
  const children: XmlElement[] = [];
  let text = '';
  for (const child of node[name] as ParsedNode[]) {
    if ('#text' in child) text += unescapeXml(child['#text'] as string);
    else if ('#cdata' in child) text += (child['#cdata'] as ParsedNode[])[0]?.['#text'] ?? '';
    else children.push(toElement(child, metadata, document));
  }
  const offset = (node[metadata] as { startIndex?: number } | undefined)?.startIndex ?? 0;
  return new ParsedElement(name, attributes, children, text.trim(), document, offset);
}

const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** Replaces character references and XML's five entities. */
export function unescapeXml(text: string): string {
  if (!text.includes('&')) return text;
  // The filters in an index are full of these three, and a replacement by function is slow.
  if (!/&(?!amp;|lt;|gt;)/.test(text))
    return text.replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&amp;', '&');
  return text.replace(/&(amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);/g, (reference, name: string) => {
    if (name[0] !== '#') return ENTITIES[name];
    const codePoint = Number(`0${name.slice(1)}`);
    return codePoint <= 0x10ffff ? String.fromCodePoint(codePoint) : reference;
  });
}

export function childrenNamed(parent: XmlElement | undefined, name: string): XmlElement[] {
  return parent?.children.filter((child) => child.name === name) ?? [];
}

export function childNamed(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return parent?.children.find((child) => child.name === name);
}

export function childText(parent: XmlElement | undefined, name: string): string | undefined {
  return childNamed(parent, name)?.text;
}

// XML 1.0 §2.2 has no way to write these.
const NOT_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const reference = (special: string): string => {
  const entity = Object.keys(ENTITIES).find((name) => ENTITIES[name] === special);
  return `&${entity ?? `#${special.charCodeAt(0)}`};`;
};

export function escapeXmlText(text: string): string {
  return text.replace(NOT_XML, '\ufffd').replace(/[&<>\r]/g, reference);
}

/** For an attribute in double quotes. A reader would turn raw tabs and line ends into spaces (XML 1.0 §3.3.3). */
export function escapeXmlAttribute(text: string): string {
  return escapeXmlText(text).replace(/["\t\n]/g, reference);
}

/** An indented document in UTF-8, with its declaration. */
export function writeXml(root: XmlNode): string {
  const builder = new (library().XMLBuilder)({
    preserveOrder: true,
    format: true,
    ignoreAttributes: false,
    attributeNamePrefix: '',
    suppressEmptyNode: true,
    suppressBooleanAttributes: false,
    processEntities: false,
  });
  return `<?xml version="1.0" encoding="UTF-8"?>\n${builder.build([toBuilderNode(root)]).trimStart()}\n`;
}

function toBuilderNode({ name, attributes = {}, children = [], text }: XmlNode): object {
  const present = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return {
    [name]: [...(text ? [{ '#text': escapeXmlText(text) }] : []), ...children.map(toBuilderNode)],
    ':@': Object.fromEntries(present.map(([key, value]) => [key, escapeXmlAttribute(String(value))])),
  };
}
