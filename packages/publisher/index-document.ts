import { at, fail } from '@nx-bnd/diagnostics';
import { escapeXmlAttribute } from '@nx-bnd/files';
import { formatAttribute, type AttributeValue, type Capability, type Resource } from '@nx-bnd/osgi';
import { readIndex, type IndexEntry } from '@nx-bnd/repository';
import { hexDigest } from './rules';

// The XML format of OSGi Compendium §132.5, edited as text so that the other entries keep their bytes.

/** A JAR at `url`, which is relative to the index. */
export interface IndexedJar {
  readonly resource: Resource;
  readonly jar: Buffer;
  readonly url: string;
}

/** An entry, and where it stands in the text. */
export interface LocatedEntry extends IndexEntry {
  readonly start: number;
  readonly end: number;
}

export const REPAIR_ADVICE = 'restore it, or delete it and publish again: a missing index is rebuilt';

/** Comments and their like are matched too, so that a tag inside one is not taken for real. */
const TAGS =
  /<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|<![^>]*>|<\?[^]*?\?>|<(\/?)((?:[^\s<>/=:"']*:)?)(resource|repository)(?=[\s/>])(?:"[^"]*"|'[^']*'|[^>"'])*>/g;

/** ASCII, so that it suits an index in any encoding. */
function escape(text: string): string {
  return escapeXmlAttribute(text).replace(/[^ -~]/gu, (wide) => `&#${wide.codePointAt(0)};`);
}

function resourceLines({ resource, jar, url }: IndexedJar, prefix: string): string[] {
  const content = new Map<string, AttributeValue>([
    ['osgi.content', hexDigest('sha256', jar).toUpperCase()],
    ['url', url],
    ['size', BigInt(jar.length)],
    ['mime', 'application/vnd.osgi.bundle'],
  ]);
  const lines = (tag: string, { namespace, attributes, directives }: Capability): string[] => [
    `    <${prefix}${tag} namespace="${escape(namespace)}">`,
    ...Array.from(attributes, ([name, value]) => {
      const { text, type } = formatAttribute(value);
      const typed = type === 'String' ? '' : ` type="${escape(type)}"`;
      return `      <${prefix}attribute name="${escape(name)}" value="${escape(text)}"${typed}/>`;
    }),
    ...Array.from(
      directives,
      ([name, value]) => `      <${prefix}directive name="${escape(name)}" value="${escape(value)}"/>`,
    ),
    `    </${prefix}${tag}>`,
  ];
  return [
    `<${prefix}resource>`,
    ...resource.capabilities.flatMap((capability) => lines('capability', capability)),
    ...lines('capability', { namespace: 'osgi.content', attributes: content, directives: new Map() }),
    ...resource.requirements.flatMap((requirement) => lines('requirement', requirement)),
    `  </${prefix}resource>`,
  ];
}

export function newIndex(name: string, jars: Iterable<IndexedJar>): string {
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<repository xmlns="http://www.osgi.org/xmlns/repository/v1.0.0" name="${escape(name)}" increment="0">`,
    ...Array.from(jars, (jar) => `  ${resourceLines(jar, '').join('\n')}`),
    '</repository>\n',
  ].join('\n');
}

/** The tags of the root and of its entries. Editing anything but one list of entries could lose some. */
function outlineOf(text: string): RegExpExecArray[] {
  const tags = [...text.matchAll(TAGS)].filter((tag) => tag[3] === 'repository' || (tag[3] && !tag[0].endsWith('/>')));
  const shape = tags.map(({ 1: closes, 3: name }) => (name === 'resource' ? '()' : '[]')[closes ? 1 : 0]).join('');
  if (!['[', '[]'].includes(shape.replaceAll('()', '')) || shape.startsWith('(') || shape.endsWith(')'))
    fail('index-invalid', 'the index is not one <repository> with a list of <resource> elements', {
      help: REPAIR_ADVICE,
    });
  return tags;
}

/** The entries whose text holds `word`. The others are not parsed. */
export function entriesMentioning(text: string, word: string, file: string): LocatedEntry[] {
  const tags = at({ file }, () => outlineOf(text));
  const found: LocatedEntry[] = [];
  for (let position = 1; position + 2 < tags.length; position += 2) {
    const [start, end] = [tags[position].index, tags[position + 1].index + tags[position + 1][0].length];
    if (!text.slice(start, end).includes(word)) continue;
    const { entries } = readIndex(Buffer.from(`<repository>${text.slice(start, end)}</repository>`), file);
    found.push(...entries.map((entry) => ({ ...entry, start, end })));
  }
  return found;
}

/** The index with `jar` in place of the `outdated` entries, or at the end, and with its increment raised. */
export function withEntry(text: string, outdated: readonly LocatedEntry[], jar: IndexedJar, lineEnd: string): string {
  const tags = outlineOf(text);
  const [root, last] = [tags[0], tags.at(-1)!];
  const entry = resourceLines(jar, tags.find((tag) => tag[3] === 'resource')?.[2] ?? '').join(lineEnd);
  const rootEnd = root.index + root[0].length;
  const head =
    text.slice(0, root.index) +
    root[0].replace(/(\sincrement\s*=\s*["'])(\d+)/, (_, lead: string, count: string) => lead + (BigInt(count) + 1n));
  if (root === last)
    return `${head.slice(0, -'/>'.length)}>${lineEnd}  ${entry}${lineEnd}</${root[2]}repository>${text.slice(rootEnd)}`;
  if (outdated.length === 0)
    return `${head}${text.slice(rootEnd, last.index).trimEnd()}${lineEnd}  ${entry}${lineEnd}${text.slice(last.index)}`;
  const kept = outdated.map(({ end }, position) => text.slice(end, outdated[position + 1]?.start));
  return head + text.slice(rootEnd, outdated[0].start) + entry + kept.join('');
}
