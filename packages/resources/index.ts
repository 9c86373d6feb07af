export { doNotCopy } from './do-not-copy';
export { includeResources, resourceInputs, type Included, type IncludeRequest } from './include';
export { loadMergePlugins, mergePluginFiles } from './load-plugins';
export type { MergeContext, MergePlugin } from './merge-plugin';
export { Outputs } from './outputs';
export { expandPreprocessed } from './preprocess';
