export { clean } from './clean';
export { runApplication } from './launch';
export { lockArtifacts } from './lock';
