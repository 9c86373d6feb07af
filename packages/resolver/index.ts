export { openApplication, type Application, type Surroundings } from './application';
export { environmentName } from './java';
export { resolveFile } from './resolve-file';
export { runApplication } from './run/launch';
