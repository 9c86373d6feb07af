export { runApplication } from './launch';
export { lockArtifacts } from './lock';
