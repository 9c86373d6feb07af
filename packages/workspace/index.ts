export { BuildContext } from './context';
export { openWorkspaceAround, type AroundOptions } from './discover/around';
export { openWorkspace, projectAt, type OpenOptions } from './discover/open';
export { fetchAll } from './lock';
export type * from './model';
export { runTasks, tasksFor } from './schedule';
export { calculateBundles } from './steps/bundle-step';
