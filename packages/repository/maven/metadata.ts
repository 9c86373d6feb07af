import { fail } from '@nx-bnd/diagnostics';
import { childNamed, childrenNamed, childText, type XmlElement } from '@nx-bnd/files';
import { scanTree } from '../xml-scanner';
import { isVersion, type Coordinate } from './coordinate';

/** The `<versioning>` of a `maven-metadata.xml`. */
export type Versioning = XmlElement | undefined;

export function readVersioning(bytes: Buffer, file: string): Versioning {
  const root = scanTree(bytes, file);
  if (root.name !== 'metadata')
    fail('index-invalid', `${file} is not Maven metadata: it starts with <${root.name}>`, {
      help: "check the repository's address",
    });
  return childNamed(root, 'versioning');
}

export function versionsIn(versioning: Versioning): string[] {
  return childrenNamed(childNamed(versioning, 'versions'), 'version')
    .map(({ text }) => text)
    .filter(isVersion);
}

export interface SnapshotBuild {
  /** With its time stamp, unless the repository keeps only the last build. */
  readonly version: string;
  /** `yyyyMMddHHmmss` in UTC. */
  readonly updated: string;
}

/** The last build of one file of a snapshot. Each classifier may have its own. */
export function lastBuildIn(versioning: Versioning, { extension, classifier, version }: Coordinate): SnapshotBuild {
  const updated = childText(versioning, 'lastUpdated') ?? '';
  const own = childrenNamed(childNamed(versioning, 'snapshotVersions'), 'snapshotVersion').find(
    (it) => childText(it, 'extension') === extension && (childText(it, 'classifier') ?? '') === classifier,
  );
  const snapshot = childNamed(versioning, 'snapshot');
  const [stamp, number] = [childText(snapshot, 'timestamp'), childText(snapshot, 'buildNumber')];
  const built =
    childText(own, 'value') ?? (stamp && number && version.replace(/SNAPSHOT$/, () => `${stamp}-${number}`));
  return { version: built && isVersion(built) ? built : version, updated: childText(own, 'updated') ?? updated };
}
