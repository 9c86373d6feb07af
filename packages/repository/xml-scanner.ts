import { fail } from '@nx-bnd/diagnostics';
import { decodeXml, lineAt, unescapeXml, type XmlElement } from '@nx-bnd/files';

export type XmlAttributes = Readonly<Record<string, string | undefined>>;

/** Names have no namespace prefix. `parent` is the name of the enclosing element. */
export interface XmlVisitor {
  open(name: string, attributes: XmlAttributes, parent: string | undefined, offset: number): void;
  /** A short cut: it may read whole children from `offset` on by itself, and returns where it stopped. */
  readAhead?(name: string, offset: number): number;
  /** `text` is what stands between the element's last child and its end, trimmed. */
  close(name: string, text: string, parent: string | undefined): void;
}

const MAX_DEPTH = 200;
const NAME = /[^\s<>/="']+/y;
const ATTRIBUTE = /\s+([^\s<>/="']+)\s*=\s*(?:"([^"]*)"|'([^']*)')/y;
const TAG_END = /\s*\/?>/y;

/**
 * Walks a document without building a tree. Indexes run to tens of megabytes, which `parseXml` takes ten times as long over.
 * As there, declared entities are never expanded.
 */
export function scanXml(text: string, file: string, visitor: XmlVisitor): void {
  const open: string[] = [];
  let position = 0;
  let hasRoot = false;
  const refuse = (cause: string): never =>
    fail('xml-syntax', `${file} is not well-formed XML: ${cause}`, {
      file,
      line: lineAt(text, position),
      help: 'correct the file, or generate it again',
    });
  const past = (end: string): number => {
    const found = text.indexOf(end, position);
    return found < 0 ? refuse('it is cut short') : found + end.length;
  };
  const match = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = position;
    const found = pattern.exec(text);
    if (found) position = pattern.lastIndex;
    return found;
  };
  const skip = (pattern: RegExp, fault: string): void => {
    pattern.lastIndex = position;
    position = pattern.test(text) ? pattern.lastIndex : refuse(fault);
  };
  const tagName = (): string => {
    const start = position;
    skip(NAME, 'a tag has no name');
    const name = text.slice(start, position);
    return name.slice(name.indexOf(':') + 1);
  };
  const endTag = (): void => skip(TAG_END, 'a tag is not closed, or lacks straight quotes');

  let content = '';
  for (let start = text.indexOf('<'); start >= 0; start = text.indexOf('<', position)) {
    const next = text[start + 1];
    if (next === '/' || next === '!') content += unescapeXml(text.slice(position, start));
    position = start + 1;
    if (next === '?') position = past('?>');
    else if (next === '/') {
      position++;
      const name = tagName();
      endTag();
      if (open.pop() !== name) refuse('a tag is misspelt, or is not closed in order');
      visitor.close(name, content.trim(), open.at(-1));
      // Published POMs have been seen to go on after their end, and Maven does not mind.
      if (open.length === 0) return;
      content = '';
    } else if (next !== '!') {
      const name = tagName();
      const attributes: Record<string, string> = {};
      for (let found = match(ATTRIBUTE); found; found = match(ATTRIBUTE))
        attributes[found[1]] = unescapeXml(found[2] ?? found[3]);
      endTag();
      const isEmpty = text[position - 2] === '/';
      const parent = open.at(-1);
      hasRoot = true;
      content = '';
      visitor.open(name, attributes, parent, start);
      if (isEmpty) visitor.close(name, '', parent);
      else if (open.push(name) > MAX_DEPTH) refuse(`it nests deeper than ${MAX_DEPTH}`);
      else position = visitor.readAhead?.(name, position) ?? position;
    } else if (text.startsWith('!--', position)) position = past('-->');
    else if (text.startsWith('![CDATA[', position)) {
      position = past(']]>');
      content += text.slice(start + '<![CDATA['.length, position - ']]>'.length);
    } else {
      const end = past('>');
      if (text.slice(position, end).includes('[')) position = past(']');
      position = past('>');
    }
  }
  if (open.length > 0 || !hasRoot) refuse(hasRoot ? 'it is cut short' : 'it has no element');
}

class ScannedElement implements XmlElement {
  readonly children: XmlElement[] = [];
  text = '';

  constructor(
    readonly name: string,
    readonly attributes: XmlAttributes,
    private readonly document: string,
    private readonly offset: number,
  ) {}

  get line(): number {
    return lineAt(this.document, this.offset);
  }
}

/** The root element, for documents that come by the hundred, as POMs do. */
export function scanTree(bytes: Buffer, file: string): XmlElement {
  const text = decodeXml(bytes);
  const open = [new ScannedElement('', {}, text, 0)];
  scanXml(text, file, {
    open(name, attributes, _parent, offset) {
      const element = new ScannedElement(name, attributes, text, offset);
      open[open.length - 1].children.push(element);
      open.push(element);
    },
    close(_name, content) {
      open[open.length - 1].text = content;
      open.pop();
    },
  });
  return open[0].children[0];
}
