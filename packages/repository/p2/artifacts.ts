import { childNamed, childrenNamed, type XmlElement } from '@nx-bnd/files';
import { matchesFilter, parseFilter } from '@nx-bnd/osgi';
import { shown } from '../address';
import { follow, type Location } from '../kinds/bundle-file';
import type { Checksum } from '../verify';
import type { Part } from './site';
import { artifactKey } from './units';

/** The strongest first. */
const CHECKSUMS = [
  ['download.checksum.sha-256', 'sha256'],
  ['download.checksum.sha-512', 'sha512'],
  ['download.checksum.sha-1', 'sha1'],
  ['download.checksum.md5', 'md5'],
  ['download.md5', 'md5'],
] as const;

function propertiesOf(artifact: XmlElement): Map<string | undefined, string> {
  const lists = [childNamed(artifact, 'properties'), childNamed(artifact, 'repositoryProperties')];
  const properties = lists.flatMap((list) => childrenNamed(list, 'property'));
  return new Map(properties.map(({ attributes: { name, value = '' } }) => [name, value]));
}

function checksumOf(properties: Map<string | undefined, string>, folder: URL): Checksum | undefined {
  const [property, algorithm] = CHECKSUMS.find(([name]) => /^[\da-f]{32,}$/i.test(properties.get(name) ?? '')) ?? [];
  const source = `the artifacts of ${shown(folder)}`;
  return algorithm && { algorithm, digest: properties.get(property)?.toLowerCase() ?? '', source };
}

function locate(artifact: XmlElement, { root, folder }: Part): Location | undefined {
  const { classifier = '', id = '', version = '' } = artifact.attributes;
  const properties = propertiesOf(artifact);
  const values = new Map(Object.entries({ classifier, id, version }));
  const output = childrenNamed(childNamed(root, 'mappings'), 'rule').find(({ attributes: { filter = '' } }) =>
    matchesFilter(parseFilter(filter), values),
  )?.attributes.output;
  const path = output
    ?.replace(/^\$\{repoUrl\}\/*/, './')
    .replace(/\$\{(\w+)\}/g, (written, name: string) => encodeURIComponent(values.get(name) ?? written));
  const isFolder = properties.get('artifact.folder') === 'true' && folder.protocol === 'file:';
  const reference = properties.get('artifact.reference') ?? (isFolder ? path?.replace(/\.jar$/, '') : path);
  return reference === undefined
    ? undefined
    : { url: follow(reference, folder), checksum: checksumOf(properties, folder) };
}

/** Where each artifact lies, by the mapping rules of the first part that has it. Pack200 forms are passed over. */
export function artifactLocator(parts: readonly Part[]): (key: string) => Location | undefined {
  const byKey = new Map<string, readonly [XmlElement, Part]>();
  for (const part of parts.toReversed())
    for (const artifact of childrenNamed(childNamed(part.root, 'artifacts'), 'artifact'))
      if (!childNamed(artifact, 'processing')?.children.length && !propertiesOf(artifact).has('format'))
        byKey.set(artifactKey(artifact), [artifact, part]);
  return (key) => {
    const found = byKey.get(key);
    return found && locate(...found);
  };
}
