import { accessSync, constants, existsSync, readdirSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { collect, error, warning, type Report } from '@nx-bnd/diagnostics';
import { cacheFolder, isFile, isFolder, readText } from '@nx-bnd/files';
import { localPath, shown } from './address';
import { connect, type Connection } from './connection';
import { describeRepositories } from './declarations';
import { headersFor, routeTo } from './http/route';
import { tlsOptions } from './http/tls';
import { remotesOf } from './kinds/maven';
import { measureCache, type CacheUse } from './prune';
import { loginOf } from './settings/login';
import { applyMirrors, remotesOfSettings, type MirroredRemote } from './settings/match';
import { findMaven, type MavenConfig } from './settings/maven-config';
import { describeEntry, type ConnectionSettings } from './settings/model';
import { chooseProxy } from './settings/proxies';
import type { RepositoryOptions } from './types';

// What `nx-bnd doctor` shows of the connections. No field holds a secret.

export interface RepositoryHealth {
  readonly id: string;
  /** After mirrors. */
  readonly url: string;
  /** The id of the `<server>` that applies. */
  readonly server?: string;
  readonly proxy?: string;
  /** What it answered, if it was asked. */
  readonly status?: number;
}

export interface ConnectionHealth {
  readonly maven?: { readonly program: string; readonly version?: string };
  /** The settings files that were read, then those of `.mvn`. */
  readonly settings: readonly string[];
  readonly localRepository?: string;
  readonly proxies: readonly { readonly id: string; readonly address: string }[];
  readonly repositories: readonly RepositoryHealth[];
  readonly cache: CacheUse & { readonly folder: string };
}

/** Read from its files, since starting a wrapper may download Maven. */
function mavenVersion(program: string, { root }: MavenConfig): string | undefined {
  if (dirname(program) === root) {
    const file = join(root, '.mvn/wrapper/maven-wrapper.properties');
    return isFile(file) ? /^\s*distributionUrl.*apache-maven-(.+)-bin\.\w+/m.exec(readText(file).text)?.[1] : undefined;
  }
  const lib = join(dirname(dirname(realpathSync(program))), 'lib');
  const names = isFolder(lib) ? readdirSync(lib) : [];
  return names.flatMap((name) => /^maven-core-(\d[\w.-]*)\.jar$/.exec(name)?.[1] ?? [])[0];
}

function examineCache(folder: string, report: Report): ConnectionHealth['cache'] {
  let existing = folder;
  while (!existsSync(existing) && dirname(existing) !== existing) existing = dirname(existing);
  try {
    accessSync(existing, constants.W_OK);
    if (isFolder(existing)) return { folder, ...measureCache(folder) };
  } catch {
    // Reported below.
  }
  const help = 'check its owner and permissions, or set NX_BND_CACHE to another folder';
  report(error('file-system', `the download cache ${folder} cannot be written`, { help }));
  return { folder, files: 0, bytes: 0 };
}

/** Each check on its own, so that one fault hides no other. */
async function checked<T>(report: Report, work: () => T | Promise<T>): Promise<T | undefined> {
  const { value, diagnostics } = await collect(work);
  diagnostics.forEach(report);
  return value;
}

/** Stands for any address, where an entry is tried without a request. */
const ANY_HOST = 'host.invalid';

async function examineEntries(settings: ConnectionSettings, report: Report): Promise<ConnectionHealth['proxies']> {
  for (const server of settings.servers) {
    const route = { url: new URL(`https://${ANY_HOST}`), server };
    await checked(report, () => headersFor(route, settings, report));
    await checked(report, () => tlsOptions(route, settings));
    if (!server.verify)
      report(
        warning('connection-unsafe', `the ${describeEntry('server', server)} accepts any certificate`, {
          ...server.place,
          help: "name the company's CA certificate in <trust>, and remove <verify>",
        }),
      );
  }
  const proxies = [...settings.proxies];
  for (const scheme of proxies.length === 0 ? ['https', 'http'] : []) {
    const choice = await checked(report, () => chooseProxy(settings, new URL(`${scheme}://${ANY_HOST}`)));
    if (choice?.entry) proxies.push(choice.entry);
  }
  for (const proxy of proxies) await checked(report, () => loginOf(proxy, settings, report));
  return proxies.map(({ id, protocol, host, port }) => ({
    id,
    address: protocol === 'direct' ? protocol : `${host}:${port}`,
  }));
}

async function examineRepository(
  { id, url, blockedBy }: Pick<MirroredRemote, 'id' | 'url' | 'blockedBy'>,
  asks: boolean,
  { settings, downloads, report }: Connection,
): Promise<RepositoryHealth> {
  const health = { id, url: shown(url) };
  if (blockedBy) {
    const help = `use an https: address, or add !${id} to that mirrorOf`;
    const message = `the repository ${id} is blocked by the ${describeEntry('mirror', blockedBy)}`;
    report(warning('repository-blocked', message, { ...blockedBy.place, help }));
    return health;
  }
  if (url.protocol === 'file:') {
    const help = 'correct its path, or create it';
    if (!existsSync(localPath(url)))
      report(warning('repository-missing', `${health.url}, of the repository ${id}, does not exist`, { help }));
    return health;
  }
  const { server, proxy } = (await checked(report, () => routeTo(settings(), url, id))) ?? {};
  const hasLogin = url.password || server?.password || server?.headers.length;
  if (hasLogin && url.protocol === 'http:' && !['localhost', '127.0.0.1', '[::1]'].includes(url.hostname))
    report(
      warning('connection-unsafe', `the login for ${id} travels unencrypted`, {
        ...server?.place,
        help: 'use an https: address',
      }),
    );
  const reply = asks ? await checked(report, () => downloads.client.send(url, id, { method: 'GET' })) : undefined;
  return { ...health, server: server?.id, proxy: proxy?.id, status: reply?.status };
}

/** Reports what is wrong with the settings, the repositories and the cache. Only with `asks` does it make requests. */
export async function examineConnections(
  options: RepositoryOptions,
  asks: boolean,
  report: Report,
): Promise<ConnectionHealth> {
  const cache = examineCache(cacheFolder(options.env ?? process.env), report);
  const connection = connect(options, report);
  const settings = await checked(report, connection.settings);
  if (settings === undefined) return { settings: [], proxies: [], repositories: [], cache };
  const program = findMaven(settings.maven, settings.env);
  const specs = (await checked(report, () => describeRepositories(options))) ?? [];
  const ofMaven = applyMirrors(settings, [...specs.flatMap(remotesOf), ...remotesOfSettings(settings)]);
  const others = specs.flatMap(({ kind, name: id, urls }) =>
    kind === 'maven' ? [] : urls.map((url) => ({ id, url })),
  );
  if (ofMaven.length === 0 && program === undefined)
    report(
      warning('no-repository', 'no Maven repository is configured, and there is no mvn to ask', {
        help: 'declare one in nx.json, or add a <mirror> to ~/.m2/settings.xml',
      }),
    );
  return {
    maven: program === undefined ? undefined : { program, version: mavenVersion(program, settings.maven) },
    settings: [...settings.files, ...settings.maven.files.filter(isFile)],
    localRepository: settings.localRepository,
    proxies: await examineEntries(settings, report),
    repositories: await Promise.all([...ofMaven, ...others].map((it) => examineRepository(it, asks, connection))),
    cache,
  };
}
