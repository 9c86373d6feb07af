import type { Archive } from '@nx-bnd/archive';
import type { MavenCoordinates } from '@nx-bnd/bundler';
import type { Settings } from '@nx-bnd/instructions';
import type { Headers, Resource } from '@nx-bnd/osgi';
import type { Project } from '@nx-bnd/project';
import type { FileKind } from './maven-metadata';

export interface PublishOptions {
  /** A repository's name, address or path, in place of `-releaserepo`. */
  readonly repository?: string;
  /** The folder that a path in `repository` starts from. */
  readonly cwd: string;
  readonly force?: boolean;
  readonly development?: boolean;
  /** For a Maven repository, use the local one and no server. */
  readonly staysLocal?: boolean;
  readonly dryRun?: boolean;
  /** The Maven group, in place of `-groupid`. */
  readonly groupId?: string;
  /** For a project or a JAR that has no OSGi headers. */
  readonly symbolicName?: string;
  readonly bundleVersion?: string;
  /** When the run began, if it has other tasks that add to the same archive. In milliseconds since 1970. */
  readonly runStart?: number;
}

/** A JAR with what it was made from. */
export interface Provenance {
  readonly archive: Archive;
  readonly headers: Headers;
  readonly settings: Settings;
  readonly project: Project | undefined;
}

/** `local` is the repository of `mvn install`, and `portal` the archive for Sonatype's portal. */
export type MavenKind = 'remote' | 'local' | 'portal';

export interface MavenFile extends FileKind {
  readonly bytes: Buffer;
}

/** Makes detached PGP signatures. */
export interface Signer {
  sign(bytes: Buffer): Buffer;
  /** Whether it is certainly no signature of these bytes. One by an unknown key may be. */
  isFalse(signature: Buffer, bytes: Buffer): boolean;
}

/** What a Maven repository gets besides the JAR. */
export interface MavenParts extends MavenCoordinates {
  readonly pom: Buffer;
  /** Of the main file, if it is not `jar`. With `pom`, there is no other. */
  readonly extension?: string;
  readonly attachments: readonly MavenFile[];
  readonly signer?: Signer;
  readonly snapshotTime?: Date;
}

/** A bundle that is ready to go out. */
export interface Publication {
  readonly jar: Buffer;
  readonly resource: Resource;
  /** Worked out only for a Maven repository. */
  readonly maven?: MavenParts;
}

export interface Permissions {
  /** Find out what would happen, and write nothing. */
  readonly dryRun: boolean;
  readonly replaceReleases: boolean;
}

export interface Delivery {
  readonly action: 'added' | 'replaced' | 'unchanged';
  /** The JAR's path or address in the repository. */
  readonly location: string;
  /** `group:artifact:version`, in a Maven repository. */
  readonly coordinate?: string;
}

/** A repository that can be published to. Publishing the same bytes again completes whatever is missing. */
export interface Destination {
  readonly name: string;
  readonly maven?: MavenKind;
  readonly isDevelopment: boolean;
  publish(publication: Publication, permissions: Permissions): Promise<Delivery>;
  /** Called when all has been given to it. */
  finish?(): Promise<void>;
}

export interface Published extends Delivery {
  readonly symbolicName: string;
  readonly version: string;
  readonly repository: string;
}
