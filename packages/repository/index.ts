export { describeRepositories, isRepositoryPlugin, type MavenListing, type RepositorySpec } from './declarations';
export type { HttpClient, HttpReply, RequestOptions } from './http/types';
export { openClient, openRepositories } from './open';
export { readIndex, type IndexEntry, type OsgiIndex } from './osgi-index';
export type * from './types';

export const LOCK_FILE_NAME = 'nx-bnd.lock';
