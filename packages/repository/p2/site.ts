import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { DiagnosticError, fail, warning } from '@nx-bnd/diagnostics';
import { childNamed, childrenNamed, readText, type XmlElement } from '@nx-bnd/files';
import { below, shown } from '../address';
import type { Connection } from '../connection';
import type { RepositorySpec } from '../declarations';
import type { Document, DownloadOptions } from '../downloads';
import { hasCode } from '../failures';
import { follow, idFor } from '../kinds/bundle-file';
import { MAX_INDEXES } from '../kinds/osgi';
import { MAX_INDEX_BYTES } from '../osgi-index';
import { scanTree } from '../xml-scanner';

/** The document of one simple repository. */
export interface Part {
  readonly root: XmlElement;
  /** Ends in a slash. */
  readonly folder: URL;
}

/** A p2 site is two repositories, each with its key in `p2.index` and the documents that it may have. */
const HALVES = {
  metadata: ['content.xml', 'content.xml.xz', 'compositeContent.xml'],
  artifact: ['artifacts.xml', 'artifacts.xml.xz', 'compositeArtifacts.xml'],
};

/** Joins the pieces that `unpack` gives, and stops it at the limit of an index. */
async function unpacked(file: string, unpack: () => Promise<AsyncIterable<Uint8Array>>): Promise<Buffer> {
  const pieces: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const piece of await unpack()) {
      if ((size += piece.length) > MAX_INDEX_BYTES) throw new RangeError();
      pieces.push(piece);
    }
  } catch (thrown) {
    if (thrown instanceof DiagnosticError) throw thrown;
    fail('index-invalid', `${file} is damaged, or unpacks to over ${MAX_INDEX_BYTES >> 20} MiB`, {
      help: 'publish it again',
    });
  }
  return Buffer.concat(pieces);
}

async function readDocument(bytes: Buffer, name: string, file: string): Promise<XmlElement> {
  const refuse = (cause: string): never => fail('index-invalid', `${file} ${cause}`, { help: 'name a p2 repository' });
  const fromJar = async (): Promise<AsyncIterable<Uint8Array>> => {
    const { default: JSZip } = await import('jszip');
    const inner = name.replace(/\.jar$/, '.xml');
    const entry = (await JSZip.loadAsync(bytes)).file(inner) ?? refuse(`holds no ${inner}`);
    // Its streams are of an old kind, which cannot be iterated.
    return new Readable().wrap(entry.nodeStream());
  };
  const fromXz = async (): Promise<AsyncIterable<Uint8Array>> => {
    const { XzReadableStream } = await import('xz-decompress');
    return new XzReadableStream(new Blob([bytes]).stream()) as AsyncIterable<Uint8Array>;
  };
  const unpack = name.endsWith('.jar') ? fromJar : name.endsWith('.xz') ? fromXz : undefined;
  const xml = unpack ? await unpacked(file, unpack) : bytes;
  const root = scanTree(xml, file);
  return root.name === 'repository' ? root : refuse(`starts with <${root.name}>`);
}

/** The names to try, in order. `p2.index` puts some first, and with a `!` rules the others out. */
function namesToTry(half: keyof typeof HALVES, p2Index: string): string[] {
  const order = new RegExp(`^\\s*${half}\\.repository\\.factory\\.order\\s*[=:](.*)$`, 'm').exec(p2Index)?.[1] ?? '';
  const listed = order
    .replaceAll('\\', '')
    .split(',')
    .map((name) => name.trim());
  const names = [
    ...listed.filter((name) => HALVES[half].includes(name)),
    ...(listed.includes('!') ? [] : HALVES[half]),
  ];
  return [...new Set(names)].flatMap((name) => (name.endsWith('.xml') ? [name.replace(/xml$/, 'jar'), name] : [name]));
}

/** One half of a site, with composites followed down to their simple repositories. */
export async function loadParts(
  half: keyof typeof HALVES,
  spec: RepositorySpec,
  { downloads, report }: Connection,
): Promise<Part[]> {
  const seen = new Set<string>();

  const find = async (folder: URL): Promise<XmlElement | undefined> => {
    let denial: DiagnosticError | undefined;
    // Object stores answer 403 for a file that they lack, so that counts only if nothing is found.
    const probe = (url: URL, validate?: DownloadOptions['validate']): Promise<Document | undefined> =>
      downloads.document(url, { id: idFor(url, spec), validate }, spec.maxAgeSeconds).catch((thrown) => {
        if (!hasCode(thrown, 'access-denied')) throw thrown;
        denial ??= thrown;
        return undefined;
      });
    const p2Index = await probe(below(folder, 'p2.index'));
    for (const name of namesToTry(half, p2Index ? readText(p2Index.path).text : '')) {
      const url = below(folder, name);
      let fresh: XmlElement | undefined;
      const file = await probe(url, async (bytes) => void (fresh = await readDocument(bytes, name, shown(url))));
      if (file) return fresh ?? readDocument(readFileSync(file.path), name, shown(url));
    }
    if (denial) throw denial;
    return undefined;
  };

  const load = async (address: URL, isChild: boolean): Promise<Part[]> => {
    const folder = below(address, '');
    if (seen.has(folder.href)) return [];
    if (seen.add(folder.href).size > MAX_INDEXES)
      fail('index-invalid', `${spec.name} is made of over ${MAX_INDEXES} repositories`, {
        help: 'name those that you need',
      });
    const root = await find(folder);
    if (root === undefined) {
      const message = `${shown(folder)} has no p2 ${half} repository`;
      if (!isChild)
        fail('repository-missing', message, {
          ...spec.place,
          help: `name the folder that holds ${HALVES[half][0]} or its JAR`,
        });
      report(
        warning('listing-incomplete', `${spec.name}: ${message}`, {
          ...spec.place,
          help: "tell the repository's keeper",
        }),
      );
      return [];
    }
    const children = childrenNamed(childNamed(root, 'children'), 'child');
    const parts = children.map(async ({ attributes }) => load(follow(attributes.location ?? '', folder), true));
    return [{ root, folder }, ...(await Promise.all(parts)).flat()];
  };

  return (await Promise.all(spec.urls.map((url) => load(url, false)))).flat();
}
