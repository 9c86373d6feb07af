import type { Resource } from '@nx-bnd/osgi';

export interface MavenCoordinates {
  readonly groupId: string;
  readonly artifactId: string;
  readonly version: string;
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
  /** Asked for only by Maven repositories: it may need the class path. */
  maven(): Promise<MavenParts>;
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
  readonly isDevelopment: boolean;
  publish(publication: Publication, permissions: Permissions): Promise<Delivery>;
}
