export { daemonStatus, stopDaemon } from './connection';
export { handOver } from './hand-over';
export { isDaemonWanted } from './registry';
export { serveCommands } from './serve-commands';
export { WarmCompiler } from './warm-compiler';
