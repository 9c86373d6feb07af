export { ArchiveCache } from './archive-cache';
export { buildBundle, writeBundle } from './bundle';
export { fixUp } from './fixup';
export { bundleVersionOf, symbolicNameOf } from './headers/identity';
export type { Analysis, Bundle, BundleRequest } from './types';
export { explainImport, type Cause, type Explanation } from './why';
export { declarationOf, outlineJava, type JavaOutline } from './api-description/java-outline';
export * from './extras/maven';
export { jarOptions } from './jar-options';
