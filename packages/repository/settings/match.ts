import { glob } from '@nx-bnd/instructions';
import type { ConnectionSettings, Mirror, Remote, Server } from './model';

/** An entry that applies, or none, with the reason in words. */
export interface Choice<T> {
  readonly entry?: T;
  readonly why: string;
}

function matchesAddress(id: string, url: URL): boolean {
  const [, scheme, host, path] = /^(?:([^/]*):\/\/)?([^/]*)(.*)$/s.exec(id) ?? [];
  const authority = host.replace(scheme === 'https' ? /:443$/ : scheme === 'http' ? /:80$/ : /^$/, '');
  const pattern = `${scheme === undefined ? '' : `${scheme}://`}${authority}`.toLowerCase();
  // A bare host name stands for https only, so that its login never travels in the clear by accident.
  const subjects = scheme === undefined && url.protocol === 'https:' ? [url.origin, url.host] : [url.origin];
  const folder = `${path.replace(/\/?\*?$/, '')}/`;
  if (!`${url.pathname}/`.startsWith(folder)) return false;
  return subjects.includes(pattern) || (/[*?{|]/.test(pattern) && subjects.some(glob(pattern)));
}

/** The first `<server>` whose id is the repository's `id`, or is a glob on the address. */
export function chooseServer({ servers }: ConnectionSettings, url: URL, id?: string): Choice<Server> {
  const entry = servers.find((server) => server.id === id || matchesAddress(server.id, url));
  if (entry === undefined) return { why: `no id matches ${url.origin}${id ? ` or is "${id}"` : ''}` };
  return { entry, why: entry.id === id ? 'its id is that of the repository' : `its id matches ${url.origin}` };
}

/** The id of Maven's default repository, which has no address here: only a mirror can stand for it. */
export const CENTRAL = 'central';

function isExternal(url: URL | undefined): boolean {
  return url === undefined || (url.protocol !== 'file:' && !['localhost', '127.0.0.1'].includes(url.hostname));
}

/** Maven's "Guide to Mirror Settings". Unlike there, `*` leaves folders alone: they are part of the workspace. */
function isMirrorOf(patterns: string, id: string, url: URL | undefined): boolean {
  let matches = false;
  for (const pattern of patterns.split(',').map((it) => it.trim())) {
    if (pattern === `!${id}`) return false;
    if (pattern === id) return true;
    if (pattern === '*') matches ||= url?.protocol !== 'file:';
    if (pattern === 'external:*') matches ||= isExternal(url);
    if (pattern === 'external:http:*') matches ||= isExternal(url) && url?.protocol === 'http:';
  }
  return matches;
}

export function chooseMirror({ mirrors }: ConnectionSettings, name: string, url?: URL): Choice<Mirror> {
  // bnd workspaces give that repository a name, and no id.
  const id = /^(maven[ ._-]?)?central$/i.test(name) ? CENTRAL : name;
  const entry = mirrors.find((it) => it.mirrorOf === id) ?? mirrors.find((it) => isMirrorOf(it.mirrorOf, id, url));
  return { entry, why: entry ? `its mirrorOf "${entry.mirrorOf}" covers "${id}"` : `no mirrorOf covers "${id}"` };
}

/** A Maven repository after mirrors. */
export interface MirroredRemote extends Remote {
  readonly blockedBy?: Mirror;
}

function mirrored(settings: ConnectionSettings, remote: Remote): MirroredRemote {
  const mirror = chooseMirror(settings, remote.id, remote.url).entry;
  if (mirror === undefined) return remote;
  return mirror.url ? { ...remote, id: mirror.id, url: mirror.url } : { ...remote, blockedBy: mirror };
}

/** Puts mirrors in place of `remotes`, and merges those that then share an address and a login. */
export function applyMirrors(settings: ConnectionSettings, remotes: readonly Remote[]): MirroredRemote[] {
  const byAddress = new Map<string, MirroredRemote>();
  for (const remote of remotes.map((it) => mirrored(settings, it))) {
    const address = `${remote.url.href.replace(/\/$/, '')} ${chooseServer(settings, remote.url, remote.id).entry?.id} ${!remote.blockedBy}`;
    const first = byAddress.get(address) ?? remote;
    const [releases, snapshots] = [first.releases || remote.releases, first.snapshots || remote.snapshots];
    byAddress.set(address, { ...first, releases, snapshots });
  }
  return [...byAddress.values()];
}

/** Whether the settings say where Maven's default repository is. Where they do not, only `mvn` knows. */
export function namesCentral(settings: ConnectionSettings): boolean {
  return settings.repositories.some(({ id }) => id === CENTRAL) || chooseMirror(settings, CENTRAL).entry !== undefined;
}

/** The repositories that the settings bring by themselves: those of active profiles, and a mirror of `central`. */
export function remotesOfSettings(settings: ConnectionSettings): Remote[] {
  const { entry: mirror } = chooseMirror(settings, CENTRAL);
  if (mirror?.url === undefined || settings.repositories.some(({ id }) => id === CENTRAL))
    return [...settings.repositories];
  return [...settings.repositories, { id: CENTRAL, url: mirror.url, releases: true, snapshots: true }];
}
