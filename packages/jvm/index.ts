export { BndServer, type Row } from './bnd/bnd-server';
export {
  LocalCompiler,
  type Compilation,
  type Compiler,
  type JavacMessage,
  type JavacReply,
} from './compiler/compiler';
export { lastLines, runJava, startJava, superviseJava, type JavaCommand } from './java';
export { writeCoverage, type Coverage, type CoveredProject } from './junit/coverage';
export {
  runInFramework,
  type FrameworkTestRequest,
  type TestBundle,
  type TestFramework,
} from './junit/run-in-framework';
export { runJUnit } from './junit/run-junit';
export type { TestCase, TestJvm, TestNote, TestRun } from './junit/test-jvm';
