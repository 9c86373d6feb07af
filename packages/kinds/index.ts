export { draftProjects } from './draft';
export { searchFolders } from './search';
export { defaultName, maskedPath } from './shared/bundle-plan';
export { loadCnf, mavenDefaults, type Cnf } from './shared/cnf';
export { BND_FILE, CnfFinder, cnfOf, upwardsFrom } from './shared/find-cnf';
export { Libraries } from './shared/libraries';
export type { Draft } from './shared/outline';
export { RemoteIncludes, urlFetcher } from './shared/remote-includes';
export { MARKERS } from './table';
