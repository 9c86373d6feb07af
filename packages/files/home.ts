import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

export function homeOf(env: NodeJS.ProcessEnv): string {
  return (process.platform === 'win32' ? env.USERPROFILE : env.HOME) || homedir();
}

export function cacheFolder(env: NodeJS.ProcessEnv): string {
  if (env.NX_BND_CACHE) return resolve(env.NX_BND_CACHE);
  const usual = process.platform === 'darwin' ? 'Library/Caches' : '.cache';
  const windows = process.platform === 'win32' ? env.LOCALAPPDATA : undefined;
  return join(env.XDG_CACHE_HOME || windows || join(homeOf(env), usual), 'nx-bnd');
}
