export { finishFeature, sourceFeature, type FinishedMember } from './feature';
export { repositoryFiles, type Artifact, type Site } from './repository';
export { sourceBundle } from './source-bundle';
