import { bytesEntry, openArchive, writeJar, type Entry } from '@nx-bnd/archive';
import { fail } from '@nx-bnd/diagnostics';
import { childNamed, parseXml, statOf } from '@nx-bnd/files';
import { leniently } from '@nx-bnd/project';
import { isSnapshot } from '@nx-bnd/repository';
import { withLock } from './lock';
import { artifactFolder, fileName, filesOf } from './maven-layout';
import { hexDigest } from './rules';
import { sharedLockFolder } from './store';
import type { Delivery, Destination, MavenParts, Permissions, Publication } from './types';

/** What Sonatype's portal requires of a POM, and the header that gives it. */
const REQUIRED = {
  name: 'Bundle-Name',
  description: 'Bundle-Description',
  url: 'Bundle-DocURL',
  licenses: 'Bundle-License',
  developers: 'Bundle-Developers',
  scm: 'Bundle-SCM',
};

function checkForPortal({ pom, version }: MavenParts, coordinate: string): void {
  if (isSnapshot(version))
    fail('portal-requirement', `${coordinate} is a snapshot, which the portal takes in no archive`, {
      help: 'give it the version of a release, or publish it to a snapshotUrl',
    });
  const root = parseXml(pom, `the POM of ${coordinate}`);
  const has = (name: string): boolean =>
    Boolean(childNamed(root, name)?.text.trim() || childNamed(root, name)?.children.length);
  // All may be inherited.
  const missing = has('parent') ? [] : Object.entries(REQUIRED).filter(([name]) => !has(name));
  if (missing.length > 0)
    fail(
      'portal-requirement',
      `the portal would refuse ${coordinate}: its POM has no ${missing.map(([name]) => name).join(', ')}`,
      {
        help: `set ${missing.map(([, header]) => header).join(', ')}`,
      },
    );
}

/** One ZIP in Maven's layout with all that a command publishes, as Sonatype's Central Portal takes it. */
export class PortalArchive implements Destination {
  readonly maven = 'portal';
  readonly isDevelopment = false;
  private readonly entries = new Map<string, Entry>();

  /** What the file holds is kept if it was written after `keepsSince`. */
  constructor(
    readonly name: string,
    private readonly keepsSince = Infinity,
  ) {}

  async publish({ jar, maven }: Publication, { dryRun }: Permissions): Promise<Delivery> {
    const parts = maven!;
    const coordinate = `${parts.groupId}:${parts.artifactId}:${parts.version}`;
    checkForPortal(parts, coordinate);
    this.earlierEntries();
    for (const file of filesOf(jar, parts)) {
      const path = `${artifactFolder(parts)}/${parts.version}/${fileName(parts, file)}`;
      const [md5, sha1] = ['md5', 'sha1'].map((algorithm) => hexDigest(algorithm, file.bytes));
      const contents = { '': file.bytes, '.asc': parts.signer!.sign(file.bytes), '.md5': md5, '.sha1': sha1 };
      for (const [suffix, content] of dryRun ? [] : Object.entries(contents))
        this.entries.set(path + suffix, bytesEntry(content, path + suffix));
    }
    return { action: 'added', location: this.name, coordinate };
  }

  finish(): Promise<void> {
    const artifactOf = (path: string): string => path.split('/').slice(0, -2).join('/');
    const artifacts = new Set([...this.entries.keys()].map(artifactOf));
    return withLock(sharedLockFolder(this.name), () => {
      const earlier = (statOf(this.name)?.mtimeMs ?? 0) >= this.keepsSince ? this.earlierEntries() : [];
      const kept = earlier.filter(([path]) => !artifacts.has(artifactOf(path)));
      return writeJar(this.name, new Map([...kept, ...this.entries]));
    });
  }

  /** Refuses any file but an earlier archive. */
  private earlierEntries(): [string, Entry][] {
    const stats = statOf(this.name);
    if (stats === undefined || (stats.isFile() && stats.size === 0)) return [];
    let entries: [string, Entry][] = [];
    if (stats.isFile()) leniently(() => (entries = [...openArchive(this.name).entries]));
    const isInLayout = ([path]: [string, Entry]): boolean => /\/([^/]+)\/([^/]+)\/\1-\2[^/]+$/.test(path);
    if (entries.length > 0 && entries.every(isInLayout)) return entries;
    return fail('not-publishable', `${this.name} is in the way, and is no archive of a release`, {
      help: 'move it away, or name another file',
    });
  }
}
