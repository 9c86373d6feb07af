export { installBuilt } from './build-repositories';
export { buildPlainProject, buildProjects, isPlainProject } from './projects';
export { describePublished, publish, subjectsOf, type Subject } from './publish';
export type { Published, PublishOptions } from './types';
