import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DiagnosticError } from '@nx-bnd/diagnostics';
import { isFile, isFolder } from '@nx-bnd/files';
import { digestOf, type Cache, type StoredFile } from '../cache';
import { isWebPage } from '../verify';
import { artifactFolder, isSnapshot, isVersion, pathOf, versionFolder, type Coordinate } from './coordinate';
import { lastBuildIn, readMetadata, versionsIn, type SnapshotBuild, type Metadata } from './metadata';

/** Maven's local repository, which is only ever read. */
export class LocalRepository {
  constructor(
    readonly folder: string,
    private readonly cache: Cache,
    /** Told of each file that `mvn install` may change. */
    private readonly watch: (path: string) => void,
  ) {}

  pathOf(coordinate: Coordinate): string {
    return join(this.folder, pathOf(coordinate));
  }

  /** Passes over the empty files and login pages that other tools have left there. */
  find(coordinate: Coordinate): StoredFile | undefined {
    const path = this.pathOf(coordinate);
    if (isSnapshot(coordinate.version)) this.watch(path);
    const digest = (): string => {
      const bytes = readFileSync(path);
      return bytes.length > 0 && !isWebPage(bytes) ? digestOf(bytes) : '';
    };
    const sha256 = isFile(path) && this.cache.about(path, 'sha256 if sound', digest);
    return sha256 ? { path, sha256 } : undefined;
  }

  /** The versions whose file is there. */
  versions(coordinate: Coordinate): string[] {
    const folder = join(this.folder, artifactFolder(coordinate));
    const has = (version: string): boolean => isFile(this.pathOf({ ...coordinate, version }));
    return isFolder(folder) ? readdirSync(folder).filter(isVersion).filter(has) : [];
  }

  /** The versions that `mvn install` put there. */
  installedVersions(coordinate: Coordinate): string[] {
    return versionsIn(this.installed(artifactFolder(coordinate))).filter(isVersion);
  }

  /** A snapshot that is only a copy of a remote one has no time, so that any remote build is newer. */
  snapshot(coordinate: Coordinate): SnapshotBuild | undefined {
    if (this.find(coordinate) === undefined) return undefined;
    const { updated } = lastBuildIn(this.installed(versionFolder(coordinate)), coordinate);
    return { version: coordinate.version, updated };
  }

  private installed(folder: string): Metadata {
    const file = join(this.folder, folder, 'maven-metadata-local.xml');
    try {
      return isFile(file) ? readMetadata(readFileSync(file), file) : undefined;
    } catch (thrown) {
      if (thrown instanceof DiagnosticError) return undefined; // Maven passes over a damaged one too.
      throw thrown;
    }
  }
}
