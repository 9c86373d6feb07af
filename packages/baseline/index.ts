export { baseline } from './baseline';
export { baselineProject, conventionalSources, pinPreviousReleases } from './project';
export { checkRanges, renderRanges } from './ranges/check-ranges';
export { RangesDigest } from './ranges/digest';
export { withReports } from './report';
export { jsonFields } from './report/json';
export { renderSummary } from './report/text';
export type * from './types';
