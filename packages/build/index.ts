export { calculateBundles } from './bundle/make-jars';
export { BuildContext } from './context';
export { fetchAll } from './lock';
export { RepositoryBasis } from './repository-basis';
export { runTasks, tasksFor } from './schedule';
export { dependenciesUpTo, inputsUpTo, STEP_NAMES, STEPS } from './steps/table';
export type * from './task';
export { openWorkspaceAround, type AroundOptions } from './workspace/around';
export { openWorkspace, projectAt, type OpenOptions } from './workspace/open';
