export { ArchiveCache } from './archive-cache';
export { buildBundle, writeBundle } from './bundle';
export { fixUp } from './fixup';
export { bundleVersionOf, symbolicNameOf } from './headers/identity';
export type { Analysis, Bundle, BundleRequest } from './types';
export { explainImport, type Cause, type Explanation } from './why';
export { SourcePlaces } from './source-places';
export * from './extras/maven';
export { jarOptions } from './jar-options';
