export { clean } from './clean';
export { runApplication, startApplication, type RunningApplication } from './launch';
export { planLaunch, type LaunchPlan } from './plan';
export { lockArtifacts } from './lock';
export { applicationDigest } from './application-digest';
export { holdsOnlyExport } from './export/earlier';
export { describeExport, exportApplication } from './export/export';
export { exportProject } from './export/instruction';
export { planTestRun } from './test-launch';
