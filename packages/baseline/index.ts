export { baseline } from './baseline';
export { baselineProject, conventionalSources, pinPreviousReleases } from './project';
export { withReports } from './report';
export { jsonFields } from './report/json';
export { renderSummary } from './report/text';
export type * from './types';
