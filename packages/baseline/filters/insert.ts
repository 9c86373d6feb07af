import { escapeXmlAttribute } from '@nx-bnd/files';

export interface NewFilter {
  readonly id: number;
  readonly comment: string;
  readonly args: readonly string[];
}

const MARKUP = /<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|<\?[^]*?\?>|<(\/?)([^\s/>!]+)(?:"[^"]*"|'[^']*'|[^"'>])*>/g;

/** All in ASCII, so that it suits whatever encoding the file declares. */
function attribute(name: string, value: string | number): string {
  const escaped = escapeXmlAttribute(String(value)).replace(/[^ -~]/gu, (wide) => `&#${wide.codePointAt(0)};`);
  return `${name}="${escaped}"`;
}

export function emptyFilterFile(bundle: string): string {
  return `<?xml version="1.0" encoding="UTF-8" standalone="no"?>\n<component ${attribute('id', bundle)} version="2">\n</component>\n`;
}

/** One tab for each level. */
function filterLines({ id, comment, args }: NewFilter): string[] {
  return [
    `\t\t<filter ${attribute('comment', comment)} ${attribute('id', id)}>`,
    '\t\t\t<message_arguments>',
    ...args.map((value) => `\t\t\t\t<message_argument ${attribute('value', value)}/>`),
    '\t\t\t</message_arguments>',
    '\t\t</filter>',
  ];
}

/** The tags that end the root and each of its children, in the order of the document. */
function endTags(text: string): { root: RegExpExecArray; children: RegExpExecArray[] } {
  const ends: RegExpExecArray[] = [];
  let depth = 0;
  for (const tag of text.matchAll(MARKUP)) {
    if (tag[2] === undefined) continue;
    const isEmpty = tag[0].endsWith('/>');
    if (!isEmpty) depth += tag[1] ? -1 : 1;
    if ((isEmpty || tag[1]) && depth <= 1) ends.push(tag);
    if (depth === 0) break;
  }
  return { root: ends.at(-1)!, children: ends.slice(0, -1) };
}

/**
 * Adds filters to the root's child at `target`, or to a new resource with `target` as its path.
 * It only inserts text, so all else in the file stays byte for byte.
 */
export function insertFilters(
  text: string,
  lineEnd: string,
  target: number | string,
  filters: readonly NewFilter[],
): string {
  const { root, children } = endTags(text);
  const tag = typeof target === 'number' ? children[target] : root;
  const inner = filters.flatMap(filterLines);
  const lines = tag === root ? [`\t<resource ${attribute('path', target)}>`, ...inner, '\t</resource>'] : inner;
  const indent = /[\r\n]([ \t]+)<[\w:]*resource/.exec(text)?.[1] ?? '    ';
  const block = lines.map((line) => line.replace(/^\t+/, (tabs) => indent.repeat(tabs.length)) + lineEnd).join('');
  const [before, after] = [text.slice(0, tag.index), text.slice(tag.index + tag[0].length)];
  if (!tag[1]) return `${before}${tag[0].slice(0, -2)}>${lineEnd}${block}</${tag[2]}>${after}`;
  const lineStart = Math.max(before.lastIndexOf('\n'), before.lastIndexOf('\r')) + 1;
  const standsAlone = before.slice(lineStart).trim() === '';
  return standsAlone
    ? text.slice(0, lineStart) + block + text.slice(lineStart)
    : before + lineEnd + block + tag[0] + after;
}
