export { daemonStatus, stopDaemon } from './connection';
export { isDaemonWanted } from './registry';
export { WarmCompiler } from './warm-compiler';
