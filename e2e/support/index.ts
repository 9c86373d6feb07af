export { frameworkJar, FRAMEWORKS, launch, type Framework } from './framework';
export { NxWorkspace } from './workspace';
