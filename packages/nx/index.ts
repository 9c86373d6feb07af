export { print } from './batch-output';
export { batchOf, executorOf, type ExecutorTask, type ExecutorWork } from './executor';
export { preTasksExecution } from './fingerprint';
export { ensurePlugin, generatorOf } from './generator';
export { createDependencies, createNodes } from './graph';
export { postTasksExecution } from './run-facts';
export { stepBatch, stepExecutor } from './steps';
export type { PluginOptions } from './options';
export { ReleaseVersion } from './release-version';
