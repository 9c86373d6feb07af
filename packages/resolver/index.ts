export { openApplication, workFolderOf, type Application, type Surroundings } from './application';
export { environmentName } from './java';
export { listOf, pairsOf, runProperties } from './properties';
export { resolveApplication } from './resolution';
export { resolveFile } from './resolve-file';
export { listedBundles, WITHOUT_PLACEHOLDER, type RunBundle } from './run-bundles';
export type { Stocked } from './stock';
