export { runWatching } from './live';
export { watchWorkspace, type Round } from './watch';
