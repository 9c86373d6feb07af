import type { MavenCoordinates } from '@nx-bnd/bundler';
import { childNamed, childrenNamed, childText, writeXml, type XmlElement, type XmlNode } from '@nx-bnd/files';
import {
  compareMavenVersions,
  isSnapshot,
  readMetadata,
  uploadVersion,
  versionsIn,
  type SnapshotUpload,
} from '@nx-bnd/repository';

// maven-metadata.xml, as the Maven Repository Metadata Model defines it.

/** One file of an artifact. */
export interface FileKind {
  readonly extension: string;
  readonly classifier?: string;
}

export function parseMetadata(bytes: Buffer | undefined, location: string): XmlElement | undefined {
  return bytes && readMetadata(bytes, location, 'publish-metadata');
}

function leaves(values: Readonly<Record<string, string | number | undefined>>): XmlNode[] {
  return Object.entries(values).flatMap(([name, text]) => (text === undefined ? [] : [{ name, text: String(text) }]));
}

/** The children of `old` that we do not write ourselves. */
function others(old: XmlElement | undefined, ours: readonly string[]): XmlNode[] {
  return old?.children.filter(({ name }) => !ours.includes(name)) ?? [];
}

function document(old: XmlElement | undefined, identity: XmlNode[], versioning: XmlNode[]): Buffer {
  const names = (nodes: XmlNode[]): string[] => nodes.map(({ name }) => name);
  const merged = [...versioning, ...others(childNamed(old, 'versioning'), names(versioning))];
  const children = [...identity, { name: 'versioning', children: merged }];
  const attributes = { modelVersion: '1.1.0' };
  return Buffer.from(
    writeXml({ name: 'metadata', attributes, children: [...children, ...others(old, names(children))] }),
  );
}

export function timestampOf(time: Date): string {
  return time.toISOString().slice(0, 19).replace(/[-:]/g, '').replace('T', '.');
}

/** The artifact's metadata with one more version. A late fix to an old line does not become `latest`. */
export function withVersion(old: XmlElement | undefined, { groupId, artifactId, version }: MavenCoordinates): Buffer {
  const versions = [...new Set([...versionsIn(old), version])].sort(compareMavenVersions);
  return document(old, leaves({ groupId, artifactId }), [
    ...leaves({ latest: versions.at(-1), release: versions.findLast((it) => !isSnapshot(it)) }),
    { name: 'versions', children: versions.map((text) => ({ name: 'version', text })) },
    ...leaves({ lastUpdated: timestampOf(new Date()).replace('.', '') }),
  ]);
}

/** A snapshot's metadata, pointing at `build` for these kinds of file. */
export function withBuild(
  old: XmlElement | undefined,
  { groupId, artifactId, version }: MavenCoordinates,
  build: SnapshotUpload,
  kinds: readonly FileKind[],
): Buffer {
  const [value, updated] = [uploadVersion(version, build), build.timestamp.replace('.', '')];
  const isOurs = (listed: XmlElement): boolean =>
    kinds.some(
      ({ extension, classifier = '' }) =>
        childText(listed, 'extension') === extension && (childText(listed, 'classifier') ?? '') === classifier,
    );
  const listed = childrenNamed(childNamed(childNamed(old, 'versioning'), 'snapshotVersions'), 'snapshotVersion');
  const ours = kinds.map(({ classifier, extension }) => ({
    name: 'snapshotVersion',
    children: leaves({ classifier, extension, value, updated }),
  }));
  return document(old, leaves({ groupId, artifactId, version }), [
    { name: 'snapshot', children: leaves({ ...build }) },
    ...leaves({ lastUpdated: updated }),
    { name: 'snapshotVersions', children: [...ours, ...listed.filter((it) => !isOurs(it))] },
  ]);
}

/** A snapshot's metadata in a local repository, where its files have no time stamp. */
export function localSnapshot({ groupId, artifactId, version }: MavenCoordinates, kinds: readonly FileKind[]): Buffer {
  const updated = timestampOf(new Date()).replace('.', '');
  const files = kinds.map(({ classifier, extension }) => ({
    name: 'snapshotVersion',
    children: leaves({ classifier, extension, value: version, updated }),
  }));
  return document(undefined, leaves({ groupId, artifactId, version }), [
    { name: 'snapshot', children: leaves({ localCopy: 'true' }) },
    ...leaves({ lastUpdated: updated }),
    { name: 'snapshotVersions', children: files },
  ]);
}
