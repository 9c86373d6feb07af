import { posix } from 'node:path';
import { decodeText, splitLines } from '@nx-bnd/files';
import { parseProperties } from '@nx-bnd/instructions';
import type { MergePlugin } from './merge-plugin';

/** `ServiceLoader` reads UTF-8, and would take a byte-order mark for part of a class name. */
export const serviceFiles: MergePlugin = {
  tags: ['metainfservices'],
  merge: (path, existing, incoming) =>
    path.startsWith('META-INF/services/') ? `${decodeText(existing).text}\n${decodeText(incoming).text}` : undefined,
};

/** The later value of a key wins. The result is ASCII, which every way of loading properties reads alike. */
const properties: MergePlugin = {
  tags: ['properties'],
  onlyWhenNamed: true,
  merge(path, existing, incoming, context) {
    if (!path.endsWith('.properties')) return undefined;
    const valuesOf = (bytes: Buffer): Map<string, string> =>
      new Map(parseProperties(decodeText(bytes).text, path, () => {}).map(({ key, raw }) => [key, raw]));
    const values = valuesOf(existing);
    for (const [key, value] of valuesOf(incoming)) {
      // The values stay out of the message: they may be passwords.
      if ((values.get(key) ?? value) !== value) context.warn(`they differ on the key ${key}, and the second wins`);
      values.set(key, value);
    }
    return Array.from(values, ([key, value]) => `${escape(key, /[ =:#!]/g)}=${escape(value, /^ /g)}\n`).join('');
  },
};

const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\', '\t': 't', '\n': 'n', '\r': 'r', '\f': 'f' };

function escape(text: string, special: RegExp): string {
  const unicode = (character: string): string => `u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replace(/\\|[^ -~]/g, (found) => `\\${ESCAPES[found] ?? unicode(found)}`).replace(special, '\\$&');
}

const NOTICE_NAME = /^(LICEN[CS]E|NOTICE)S?([-_.][\w.-]+)?$/i;
const NOT_TEXT = /\.(class|java|jar|zip|pdf|png|xml|html?|json|properties)$/i;
const NOTICE_DIVIDER = `\n\n${'~'.repeat(79)}\n\n`;

/** Whole texts are kept or dropped: a licence with its repeated paragraphs cut out would be a different licence. */
const notices: MergePlugin = {
  tags: ['notices'],
  onlyWhenNamed: true,
  merge(path, existing, incoming) {
    if (!NOTICE_NAME.test(posix.basename(path)) || NOT_TEXT.test(path)) return undefined;
    const textsOf = (bytes: Buffer): string[] => splitLines(decodeText(bytes).text).join('\n').split(NOTICE_DIVIDER);
    const byWording = new Map<string, string>();
    for (const text of [...textsOf(existing), ...textsOf(incoming)]) {
      const wording = text.trim().split(/\s+/).join(' ');
      if (wording !== '' && !byWording.has(wording)) byWording.set(wording, text.replace(/^\n+/, '').trimEnd());
    }
    return `${[...byWording.values()].join(NOTICE_DIVIDER)}\n`;
  },
};

export const builtInPlugins: readonly MergePlugin[] = [serviceFiles, properties, notices];
