export { openApplication, type Application, type Surroundings } from './application';
export { environmentName } from './java';
export { lockArtifacts } from './lock';
export { resolveFile } from './resolve-file';
export { runApplication } from './run/launch';
