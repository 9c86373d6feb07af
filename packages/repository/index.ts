export { below, localPath, shown } from './address';
export { Cache } from './cache';
export { openClient } from './connection';
export { describeRepositories, isRepositoryPlugin, type MavenListing, type RepositorySpec } from './declarations';
export type { HttpClient, HttpReply, RequestOptions } from './http/types';
export { examineConnections, type RepositoryHealth } from './examine';
export { LOCK_FILE_NAME, pinnedDigests } from './lock';
export { isSnapshot } from './maven/coordinate';
export { lastUploadIn, readMetadata, uploadVersion, versionsIn, type SnapshotUpload } from './maven/metadata';
export { compareMavenVersions } from './maven/version';
export { openRepositories } from './open';
export { readIndex, type IndexEntry, type OsgiIndex } from './osgi-index';
export { openProbe } from './probe';
export { describeUse, pruneCache } from './prune';
export type * from './types';
export {
  clearAddress,
  viewAddress,
  viewSettings,
  type AddressView,
  type EntryView,
  type SettingsView,
} from './inspect';
export { findMaven, mavenCall, readMavenConfig, type MavenConfig } from './settings/maven-config';
export { search, type SearchHit } from './search';
export { isSynthetic } from './kinds/kind';
export { isActivated, isActiveByDefault, systemProperties, type SystemProperties } from './maven/activation';
export { formatCoordinate, nameOf, parseCoordinate, type Coordinate } from './maven/coordinate';
export { toDependency } from './maven/effective-pom';
export type { Declaration, Dependency as DeclaredDependency } from './maven/pom';
export { parseMavenRange, rangeAdmits } from './maven/version';
export { scanTree } from './xml-scanner';
