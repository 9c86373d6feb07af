import { fail } from '@nx-bnd/diagnostics';
import { childNamed, childrenNamed, childText, type XmlElement } from '@nx-bnd/files';
import { scanTree } from '../xml-scanner';
import { isVersion, type Coordinate } from './coordinate';

/** The root of a `maven-metadata.xml`, where there is one. */
export type Metadata = XmlElement | undefined;

/** `code` is that of the error for a document of another kind. */
export function readMetadata(bytes: Buffer, file: string, code = 'index-invalid'): XmlElement {
  const root = scanTree(bytes, file);
  if (root.name !== 'metadata')
    fail(code, `${file} is not Maven metadata: it starts with <${root.name}>`, {
      help: "check the repository's address: this may be a login page",
    });
  return root;
}

export function versionsIn(metadata: Metadata): string[] {
  return childrenNamed(childNamed(childNamed(metadata, 'versioning'), 'versions'), 'version').map(({ text }) => text);
}

/** One upload of a snapshot. */
export interface SnapshotUpload {
  /** `yyyyMMdd.HHmmss`, in UTC. */
  readonly timestamp: string;
  readonly buildNumber: number;
}

export function lastUploadIn(metadata: Metadata): SnapshotUpload | undefined {
  const snapshot = childNamed(childNamed(metadata, 'versioning'), 'snapshot');
  const [timestamp = '', count = ''] = [childText(snapshot, 'timestamp'), childText(snapshot, 'buildNumber')];
  return /^\d{8}\.\d{6}$/.test(timestamp) && /^\d+$/.test(count)
    ? { timestamp, buildNumber: Number(count) }
    : undefined;
}

/** What stands for `version` in the names of an upload's files. */
export function uploadVersion(version: string, { timestamp, buildNumber }: SnapshotUpload): string {
  return version.replace(/SNAPSHOT$/, `${timestamp}-${buildNumber}`);
}

export interface SnapshotBuild {
  /** With its time stamp, unless the repository keeps only the last build. */
  readonly version: string;
  /** `yyyyMMddHHmmss` in UTC. */
  readonly updated: string;
}

/** The last build of one file of a snapshot. Each classifier may have its own. */
export function lastBuildIn(metadata: Metadata, { extension, classifier, version }: Coordinate): SnapshotBuild {
  const versioning = childNamed(metadata, 'versioning');
  const updated = childText(versioning, 'lastUpdated') ?? '';
  const own = childrenNamed(childNamed(versioning, 'snapshotVersions'), 'snapshotVersion').find(
    (it) => childText(it, 'extension') === extension && (childText(it, 'classifier') ?? '') === classifier,
  );
  const upload = lastUploadIn(metadata);
  const built = childText(own, 'value') ?? (upload && uploadVersion(version, upload));
  return { version: built && isVersion(built) ? built : version, updated: childText(own, 'updated') ?? updated };
}
