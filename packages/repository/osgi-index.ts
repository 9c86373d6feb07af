import { gunzipSync } from 'node:zlib';
import { at, fail } from '@nx-bnd/diagnostics';
import { decodeText, unescapeXml } from '@nx-bnd/files';
import {
  parseAttribute,
  parseLooseVersion,
  ZERO_VERSION,
  type AttributeValue,
  type Capability,
  type Resource,
  type Version,
} from '@nx-bnd/osgi';
import { scanXml, type XmlAttributes, type XmlVisitor } from './xml-scanner';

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

/** An attribute or a directive as indexers write it. They are most of an index, so the scanner is spared them. */
const PLAIN_CHILD = /\s*<(?:attribute|(d)irective) name="([^"&]*)" value="([^"]*)"(?: type="([^"]*)")? ?\/>/y;
/** bnd's hashes of the class names in a package: up to half of an index, and of no use here. */
const UNREAD_ATTRIBUTE = 'bnd.hashes';

const isClause = (element: string): boolean => element === 'capability' || element === 'requirement';

class IndexReader implements XmlVisitor {
  name?: string;
  readonly entries: IndexEntry[] = [];
  readonly referrals: string[] = [];
  private readonly typedValue = memoizedAttributes();
  private capabilities: Capability[] = [];
  private requirements: Capability[] = [];
  private namespace = '';
  private attributes?: Map<string, AttributeValue>;
  private directives?: Map<string, string>;

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {}

  open(
    element: string,
    { name, value = '', type, namespace = '', url }: XmlAttributes,
    parent: string | undefined,
  ): void {
    if (parent === undefined) {
      if (element !== 'repository')
        fail('index-invalid', `${this.file} is not an OSGi index: it starts with <${element}>`, {
          help: 'name the index.xml of the repository',
        });
      this.name = name;
    } else if (isClause(element)) {
      this.namespace = namespace;
      this.attributes = this.directives = undefined;
    } else if (element === 'attribute' || element === 'directive')
      this.add(element === 'directive', name ?? '', value, type);
    else if (element === 'referral' && url) this.referrals.push(url);
  }

  readAhead(element: string, offset: number): number {
    if (!isClause(element)) return offset;
    let end = (PLAIN_CHILD.lastIndex = offset);
    for (let child = PLAIN_CHILD.exec(this.text); child; child = PLAIN_CHILD.exec(this.text)) {
      end = PLAIN_CHILD.lastIndex;
      this.add(child[1] !== undefined, child[2], unescapeXml(child[3]), child[4] && unescapeXml(child[4]));
    }
    return end;
  }

  close(element: string): void {
    if (isClause(element)) {
      const { namespace, attributes = NO_ENTRIES, directives = NO_ENTRIES } = this;
      (element === 'capability' ? this.capabilities : this.requirements).push({ namespace, attributes, directives });
    } else if (element === 'resource') {
      const entry = toEntry(this.capabilities, this.requirements);
      if (entry) this.entries.push(entry);
      [this.capabilities, this.requirements] = [[], []];
    }
  }

  private add(isDirective: boolean, name: string, value: string, type: string | undefined): void {
    if (isDirective) (this.directives ??= new Map()).set(name, value);
    else if (name !== UNREAD_ATTRIBUTE) (this.attributes ??= new Map()).set(name, this.typedValue(value, type));
  }
}

/** Reads the XML format of OSGi Compendium §132.5, plain or gzipped. Resources with no identity are left out. */
export function readIndex(bytes: Buffer, file: string): OsgiIndex {
  const { text } = decodeText(unpacked(bytes, file));
  const reader = new IndexReader(text, file);
  at({ file }, () => scanXml(text, file, reader));
  return { name: reader.name, entries: reader.entries, referrals: reader.referrals };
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
