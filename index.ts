export { createDependencies, createNodes, postTasksExecution, preTasksExecution, type PluginOptions } from '@nx-bnd/nx';
export type { MergeContext, MergePlugin } from '@nx-bnd/resources';

export const name = 'nx-bnd';
