export {
  cleanCoverage,
  describeCoverage,
  mergeCoverage,
  mergedCoverageOutput,
  parseTestCases,
  testCasesIn,
} from './coverage';
export type { TestLaunch } from './launch';
export type { TestOptions } from './options';
export { symbolicNameOf } from './project-runs';
export { frameworkReportsOutput } from './results';
export { testTasks } from './tasks';
export { mustResolve, OWN_TESTS } from './test-runs';
export { fetchForTests } from './lock';
export { runFileReports, testRunFile, testRunFiles } from './run-file';
