export {
  LocalCompiler,
  type Compilation,
  type Compiler,
  type JavacMessage,
  type JavacReply,
} from './compiler/compiler';
export { lastLines, runJava, startJava, superviseJava, type JavaCommand } from './java';
export { runJUnit, testPattern, type TestCase } from './junit/run-junit';
