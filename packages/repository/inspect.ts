import { diagnose, type Report } from '@nx-bnd/diagnostics';
import { cacheFolder } from '@nx-bnd/files';
import { below, decodeLeniently, shown, toUrl } from './address';
import { connect } from './connection';
import { describeRepositories } from './declarations';
import { remotesOf } from './kinds/maven';
import { chooseMirror, chooseServer, remotesOfSettings, type Choice } from './settings/match';
import type { ConnectionSettings, LoginEntry, Mirror, Proxy, Server } from './settings/model';
import { chooseProxy } from './settings/proxies';
import type { RepositoryOptions } from './types';

// What `nx-bnd com` shows. Each view picks its fields by name, so that a secret cannot slip in with a new one.

export type EntryView = Readonly<Record<string, string | number | boolean | readonly string[] | undefined>>;

function loginView({ id, username, password, place }: LoginEntry): EntryView {
  // The user name is left out too: in a token login it is half of the secret.
  return { id, file: place.file, line: place.line, login: username ? 'basic' : password ? 'bearer' : undefined };
}

function serverView(server: Server): EntryView {
  const { verify, trust, clientCertificate, maxConnections, timeout, headers } = server;
  const named = headers.map(([name]) => name);
  return {
    ...loginView(server),
    verify,
    trust,
    clientCertificate,
    maxConcurrentConnections: maxConnections,
    timeout,
    headers: named,
  };
}

function proxyView(proxy: Proxy): EntryView {
  const { protocol, httpsOnly, host, port, nonProxyHosts } = proxy;
  const address = protocol === 'direct' ? {} : { host, port };
  return { ...loginView(proxy), protocol: httpsOnly ? 'https' : protocol, ...address, nonProxyHosts };
}

function mirrorView({ id, place, mirrorOf, url }: Mirror): EntryView {
  return { id, file: place.file, line: place.line, mirrorOf, url: url && shown(url), blocked: url ? undefined : true };
}

export interface SettingsView {
  readonly files: readonly string[];
  readonly offline: boolean;
  readonly localRepository: string;
  readonly cache: string;
  readonly servers: readonly EntryView[];
  readonly proxies: readonly EntryView[];
  readonly mirrors: readonly EntryView[];
  readonly repositories: readonly EntryView[];
}

export function viewSettings(options: RepositoryOptions, report: Report): SettingsView {
  const settings = connect(options, report).settings();
  const { files, offline, localRepository, servers, proxies, mirrors, env } = settings;
  const declared = describeRepositories(options).map(({ name, kind, urls, snapshotUrls = [], place }) => ({
    id: name,
    file: place?.file,
    line: place?.line,
    type: kind,
    url: [...urls, ...snapshotUrls].map(shown),
  }));
  const brought = remotesOfSettings(settings).map(({ id, url }) => ({ id, type: 'maven', url: [shown(url)] }));
  return {
    files,
    offline,
    localRepository,
    cache: cacheFolder(env),
    servers: servers.map(serverView),
    proxies: proxies.map(proxyView),
    mirrors: mirrors.map(mirrorView),
    repositories: [...declared, ...brought],
  };
}

interface Destination {
  readonly url: URL;
  readonly id: string;
  readonly mirror: Choice<Mirror>;
}

/** Where a request for `url` really goes. An address of no known repository counts as that of a Maven one. */
function destinationOf(url: URL, options: RepositoryOptions, settings: ConnectionSettings): Destination {
  const rest = (root: URL): string | undefined => {
    const [folder, path] = [below(root, '').pathname, below(url, '').pathname];
    return root.origin === url.origin && path.startsWith(folder) ? url.pathname.slice(folder.length) : undefined;
  };
  const specs = describeRepositories(options);
  const remote = [...specs.flatMap(remotesOf), ...settings.repositories].find((it) => rest(it.url) !== undefined);
  const itself = settings.mirrors.find((it) => it.url && rest(it.url) !== undefined);
  const other = specs.find(({ kind, urls }) => kind !== 'maven' && urls.some(({ origin }) => origin === url.origin));
  if (!remote && itself) return { url, id: itself.id, mirror: { entry: itself, why: 'this is its own address' } };
  if (!remote && other) return { url, id: other.name, mirror: { why: `${other.name} is not a Maven repository` } };
  const id = remote?.id ?? url.host;
  const mirror = chooseMirror(settings, id, url);
  if (mirror.entry?.url === undefined) return { url, id, mirror };
  return {
    url: below(mirror.entry.url, decodeLeniently((remote && rest(remote.url)) ?? '')),
    id: mirror.entry.id,
    mirror,
  };
}

export interface AddressView extends Record<'mirror' | 'server' | 'proxy', Choice<EntryView>> {
  /** The address after mirrors have been applied. */
  readonly url: string;
  readonly cached?: string;
  /** What the server answered, if it was asked. */
  readonly status?: number;
}

export async function viewAddress(
  address: string,
  ask: boolean,
  options: RepositoryOptions,
  report: Report,
): Promise<AddressView> {
  const { settings, downloads } = connect(options, report);
  const { url, id, mirror } = destinationOf(toUrl(address, options.base), options, settings());
  const view = <T>({ entry, why }: Choice<T>, show: (entry: T) => EntryView): Choice<EntryView> => ({
    entry: entry && show(entry),
    why,
  });
  return {
    url: shown(url),
    mirror: view(mirror, mirrorView),
    server: view(chooseServer(settings(), url, id), serverView),
    proxy: view(chooseProxy(settings(), url), proxyView),
    cached: downloads.cached(url)?.path,
    status: ask
      ? await downloads.client.send(url, id, { method: 'GET' }).then(
          ({ status }) => status,
          (thrown) => void report(diagnose(thrown)),
        )
      : undefined,
  };
}

/** Drops what `address`, or its mirror, gave. Tells whether the cache had it. */
export function clearAddress(address: string, options: RepositoryOptions, report: Report): boolean {
  const { settings, downloads } = connect(options, report);
  const url = toUrl(address, options.base);
  return [url, destinationOf(url, options, settings()).url].map((it) => downloads.cache.forget(it)).includes(true);
}
