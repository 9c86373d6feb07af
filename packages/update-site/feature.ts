import { bytesEntry, type Entries, type Entry } from '@nx-bnd/archive';
import {
  childNamed,
  decodeText,
  decodeXml,
  escapeXmlAttribute,
  parseXml,
  writeXml,
  type XmlElement,
} from '@nx-bnd/files';
import { featureIn, type Member } from '@nx-bnd/project';
import { localiser } from './localised';

export const FEATURE_FILE = 'feature.xml';
const PROPERTIES = /^feature(_\w+)?\.properties$/;

/** A member of a feature, with the version that it stands for in this build. */
export interface FinishedMember extends Member {
  readonly version: string;
}

const COMMENT_OR_TAG = /<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|<([\w.-]+)((?:"[^"]*"|'[^']*'|[^>"'])*)>/g;

/** A tag's text after its name, with the attribute set, or else removed. */
function withAttribute(attributes: string, name: string, value: string | undefined): string {
  const written = value === undefined ? '' : `${name}="${escapeXmlAttribute(value)}"`;
  let isFound = false;
  const changed = attributes.replace(/(\s+)([\w.:-]+)\s*=\s*("[^"]*"|'[^']*')/g, (all, space: string, key: string) =>
    key === name ? ((isFound = true), written && space + written) : all,
  );
  return isFound || !written ? changed : changed.replace(/\s*\/?$/, (end) => ` ${written}${end}`);
}

export function featureRoot(entries: Entries): XmlElement {
  const entry = entries.get(FEATURE_FILE)!;
  return parseXml(entry.read(), entry.origin);
}

/** A shared licence brings its text, its translations and its files. */
function addLicense(entries: Map<string, Entry>, text: string, license: Entries): string {
  for (const [path, entry] of license) {
    const own = entries.get(path);
    if (own && PROPERTIES.test(path)) {
      // Properties files are Latin-1, with escapes for all else.
      const [first, second] = [own, entry].map((it) =>
        decodeText(it.read()).text.replace(/[^\0-\x7f]/g, unicodeEscape),
      );
      entries.set(path, bytesEntry(`${first}\n\n${second}`, path));
    } else if (!own && path !== FEATURE_FILE && !path.startsWith('META-INF/')) entries.set(path, entry);
  }
  const element = /<license\b[^>]*\/>|<license\b[^]*?<\/license>/;
  const lent = element.exec(decodeXml(license.get(FEATURE_FILE)!.read()))?.[0];
  if (lent === undefined) return text;
  return element.test(text)
    ? text.replace(element, () => lent)
    : text.replace(/<\/feature>\s*$/, (end) => `   ${lent}\n${end}`);
}

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** The files of a feature's JAR. Its `feature.xml` is edited as text, so that all else in it stays as written. */
export function finishFeature(
  files: Entries,
  version: string,
  members: readonly FinishedMember[],
  license?: Entries,
): Map<string, Entry> {
  const entries = new Map(files);
  const source = files.get(FEATURE_FILE)!;
  const open = members.filter(({ isLicense }) => !isLicense);
  const text = decodeXml(source.read())
    .replace(/^(\s*<\?xml[^>]*encoding\s*=\s*["'])[\w-]+/, '$1UTF-8')
    .replace(COMMENT_OR_TAG, (all, name: string | undefined, attributes: string) => {
      if (name === 'feature') {
        const spent = license ? ['license-feature', 'license-feature-version'] : [];
        const rest = spent.reduce((text, key) => withAttribute(text, key, undefined), attributes);
        return `<${name}${withAttribute(rest, 'version', version)}>`;
      }
      const id = /\sid\s*=\s*["']\s*([^"'\s]*)/.exec(attributes ?? '')?.[1];
      const at = open.findIndex(({ element }) => element.name === name && element.attributes.id?.trim() === id);
      return at < 0 ? all : `<${name}${withAttribute(attributes, 'version', open.splice(at, 1)[0].version)}>`;
    });
  const finished = license ? addLicense(entries, text, license) : text;
  return entries.set(FEATURE_FILE, bytesEntry(finished, source.origin));
}

/** The feature `id`, which holds `members`: the sources of what the feature `binary` holds. */
export function sourceFeature(id: string, binary: Entries, members: readonly FinishedMember[]): Map<string, Entry> {
  const root = featureRoot(binary);
  const localise = localiser(binary, 'feature');
  const { label, version, 'provider-name': provider, os, ws, arch } = root.attributes;
  const texts = ['description', 'copyright', 'license'].flatMap((name) => {
    const element = childNamed(root, name);
    return element
      ? [{ name, attributes: { url: localise(element.attributes.url) }, text: localise(element.text) }]
      : [];
  });
  const children = members.map(({ unit, version: exact, element: { name, attributes } }) => ({
    name,
    attributes: { ...attributes, id: featureIn(unit) ?? unit, version: exact, fragment: undefined, unpack: undefined },
  }));
  const attributes = {
    ...{ id, version, os, ws, arch },
    label: `${localise(label) ?? root.attributes.id} Developer Resources`,
    'provider-name': localise(provider),
  };
  const xml = writeXml({ name: 'feature', attributes, children: [...texts, ...children] });
  return new Map([[FEATURE_FILE, bytesEntry(xml, FEATURE_FILE)]]);
}
