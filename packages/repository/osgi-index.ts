import { gunzipSync } from 'node:zlib';
import { at, fail } from '@nx-bnd/diagnostics';
import { decodeText } from '@nx-bnd/files';
import {
  parseAttribute,
  parseLooseVersion,
  ZERO_VERSION,
  type AttributeValue,
  type Capability,
  type Resource,
  type Version,
} from '@nx-bnd/osgi';
import { scanXml } from './xml-scanner';

/** A resource of an index. Its `osgi.content` capability is among the others, and is also spelt out here. */
export interface IndexEntry {
  readonly resource: Resource;
  /** As written: it may be relative to the index. */
  readonly url?: string;
  readonly sha256?: string;
}

export interface OsgiIndex {
  readonly name?: string;
  readonly entries: readonly IndexEntry[];
  /** The addresses of further indexes, as written. */
  readonly referrals: readonly string[];
}

export const MAX_INDEX_BYTES = 480 << 20;
const NO_ENTRIES: ReadonlyMap<string, never> = new Map<string, never>();

function unpacked(bytes: Buffer, file: string): Buffer {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_INDEX_BYTES });
  } catch {
    return fail('index-invalid', `${file} is damaged, or unpacks to over ${MAX_INDEX_BYTES >> 20} MiB`, {
      file,
      help: 'generate the index again',
    });
  }
}

/** Reads the XML format of OSGi Compendium §132.5, plain or gzipped. Resources with no identity are left out. */
export function readIndex(bytes: Buffer, file: string): OsgiIndex {
  const entries: IndexEntry[] = [];
  const referrals: string[] = [];
  const typedValue = memoizedAttributes();
  let repositoryName: string | undefined;
  let capabilities: Capability[] = [];
  let requirements: Capability[] = [];
  let namespace = '';
  let attributes: Map<string, AttributeValue> | undefined;
  let directives: Map<string, string> | undefined;
  at({ file }, () =>
    scanXml(decodeText(unpacked(bytes, file)).text, file, {
      open(element, given, parent) {
        if (parent === undefined) {
          if (element !== 'repository')
            fail('index-invalid', `${file} is not an OSGi index: it starts with <${element}>`, {
              help: 'name the index.xml of the repository',
            });
          repositoryName = given.name;
        } else if (element === 'attribute')
          (attributes ??= new Map()).set(given.name ?? '', typedValue(given.value ?? '', given.type));
        else if (element === 'directive') (directives ??= new Map()).set(given.name ?? '', given.value ?? '');
        else if (element === 'capability' || element === 'requirement') {
          namespace = given.namespace ?? '';
          attributes = directives = undefined;
        } else if (element === 'referral' && given.url) referrals.push(given.url);
      },
      close(element) {
        if (element === 'capability' || element === 'requirement')
          (element === 'capability' ? capabilities : requirements).push({
            namespace,
            attributes: attributes ?? NO_ENTRIES,
            directives: directives ?? NO_ENTRIES,
          });
        else if (element === 'resource') {
          const entry = toEntry(capabilities, requirements);
          if (entry) entries.push(entry);
          [capabilities, requirements] = [[], []];
        }
      },
    }),
  );
  return { name: repositoryName, entries, referrals };
}

/** The same few versions recur all through an index. */
function memoizedAttributes(): (text: string, type: string | undefined) => AttributeValue {
  const versions = new Map<string, AttributeValue>();
  return (text, type) => {
    if (type === undefined) return text;
    if (type !== 'Version') return parseAttribute(text, type);
    let version = versions.get(text);
    if (version === undefined) versions.set(text, (version = parseLooseVersion(text) ?? parseAttribute(text, type)));
    return version;
  };
}

function toEntry(capabilities: Capability[], requirements: Capability[]): IndexEntry | undefined {
  const attributesOf = (namespace: string): Capability['attributes'] | undefined =>
    capabilities.find((capability) => capability.namespace === namespace)?.attributes;
  const text = (value: AttributeValue | undefined): string | undefined =>
    typeof value === 'string' ? value : undefined;
  const [identity, content] = [attributesOf('osgi.identity'), attributesOf('osgi.content')];
  const symbolicName = text(identity?.get('osgi.identity'));
  if (symbolicName === undefined) return undefined;
  const given = identity?.get('version');
  const isVersion = typeof given === 'object' && 'major' in given;
  const version: Version = isVersion ? given : (parseLooseVersion(text(given) ?? '') ?? ZERO_VERSION);
  const digest = text(content?.get('osgi.content'))?.toLowerCase();
  return {
    resource: { symbolicName, version, capabilities, requirements },
    url: text(content?.get('url')),
    sha256: /^[\da-f]{64}$/.test(digest ?? '') ? digest : undefined,
  };
}
