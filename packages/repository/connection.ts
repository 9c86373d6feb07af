import type { Report } from '@nx-bnd/diagnostics';
import { cacheFolder, homeOf, once } from '@nx-bnd/files';
import { toPath } from './address';
import { Cache } from './cache';
import { Downloads } from './downloads';
import { Client } from './http/client';
import type { HttpClient } from './http/types';
import { LockFile, type Lock } from './lock';
import { Progress } from './progress';
import { loadSettings, registerInlineSecrets } from './settings/load-settings';
import type { ConnectionSettings } from './settings/model';
import type { ConnectionOptions, RepositoryOptions } from './types';

/** What all kinds of repository share. */
export interface Connection {
  readonly base: string;
  /** Read at the first call. */
  readonly settings: () => ConnectionSettings;
  readonly downloads: Downloads;
  readonly lock: Lock;
  readonly report: Report;
}

export function connect(options: RepositoryOptions, report: Report): Connection & { readonly lock: LockFile } {
  const { base, connectionLog, env = process.env, progress = process.stderr } = options;
  registerInlineSecrets(options);
  const settings = once(() => loadSettings(options, report));
  const lock = new LockFile(options.lock);
  const downloads = new Downloads(
    new Client(settings, connectionLog ? toPath(connectionLog, base, homeOf(env)) : undefined, report),
    new Cache(cacheFolder(env)),
    new Progress(progress, env),
    () => settings().offline,
    lock.mode === 'update',
    report,
  );
  return { base, settings, downloads, lock, report };
}

export function openClient(options: ConnectionOptions, report: Report): HttpClient {
  return connect(options, report).downloads.client;
}
