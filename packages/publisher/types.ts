import type { MavenCoordinates } from '@nx-bnd/bundler';
import type { Resource } from '@nx-bnd/osgi';

export interface PublishOptions {
  /** A repository's name, address or path, in place of `-releaserepo`. */
  readonly repository?: string;
  /** The folder that a path in `repository` starts from. */
  readonly cwd: string;
  readonly force?: boolean;
  readonly development?: boolean;
  readonly dryRun?: boolean;
  /** The Maven group, in place of `-groupid`. */
  readonly groupId?: string;
  /** For a project or a JAR that has no OSGi headers. */
  readonly symbolicName?: string;
  readonly bundleVersion?: string;
}

/** What a Maven repository gets besides the JAR. */
export interface MavenParts extends MavenCoordinates {
  readonly pom: Buffer;
  readonly sources?: Buffer;
}

/** A bundle that is ready to go out. */
export interface Publication {
  readonly jar: Buffer;
  readonly resource: Resource;
  /** Worked out only if a Maven repository is among its destinations. */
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
  readonly isMaven: boolean;
  readonly isDevelopment: boolean;
  publish(publication: Publication, permissions: Permissions): Promise<Delivery>;
}

export interface Published extends Delivery {
  readonly symbolicName: string;
  readonly version: string;
  readonly repository: string;
}
