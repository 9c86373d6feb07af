import { BlockList, isIP } from 'node:net';
import { fail } from '@nx-bnd/diagnostics';
import { glob } from '@nx-bnd/instructions';
import { decodeLeniently } from '../address';
import type { Choice } from './match';
import type { ConnectionSettings, Proxy } from './model';

const bareHost = (url: URL): string => url.hostname.replace(/^\[|\]$/g, '');

/** The proxy for `url`: the first in the settings that applies or, where they have none, that of the environment. */
export function chooseProxy({ proxies, env }: ConnectionSettings, url: URL): Choice<Proxy> {
  if (proxies.length === 0) return proxyOfEnvironment(env, url);
  const forHttps = url.protocol === 'https:' ? proxies.filter((proxy) => proxy.httpsOnly) : [];
  const candidates = [...forHttps, ...proxies.filter((proxy) => !proxy.httpsOnly)];
  const isExempt = (pattern: string): boolean => pattern === url.hostname || glob(pattern.toLowerCase())(bareHost(url));
  const entry = candidates.find((proxy) => !proxy.nonProxyHosts.some(isExempt));
  if (entry?.protocol === 'direct') return { why: `the proxy "${entry.id}" is direct` };
  if (entry) return { entry, why: `it is the first active one whose nonProxyHosts lack ${url.hostname}` };
  return { why: candidates.length > 0 ? `nonProxyHosts lists ${url.hostname}` : 'the proxies are for https only' };
}

const SCHEMES = new Map<string, readonly [protocol: Proxy['protocol'], port: number]>([
  ['http:', ['http', 80]],
  ['https:', ['tls', 443]],
  ['socks:', ['socks', 1080]],
  ['socks5:', ['socks', 1080]],
  ['socks5h:', ['socks', 1080]],
]);

function proxyOfEnvironment(env: NodeJS.ProcessEnv, url: URL): Choice<Proxy> {
  const firstSet = (name: string): string | undefined => [name, name.toUpperCase()].find((it) => env[it]?.trim());
  const wanted = `${url.protocol.slice(0, -1)}_proxy`;
  const [id, exceptions] = [firstSet(wanted), firstSet('no_proxy')];
  if (id === undefined) return { why: `the settings have none, and ${wanted.toUpperCase()} is not set` };
  if (exceptions && env[exceptions]?.split(/[\s,]+/).some((pattern) => isException(pattern.toLowerCase(), url)))
    return { why: `${exceptions} lists ${url.hostname}` };
  const value = env[id]?.trim() ?? '';
  const address = URL.parse(value.includes('://') ? value : `http://${value}`);
  const scheme = SCHEMES.get(address?.protocol ?? '');
  if (address === null || scheme === undefined)
    return fail('settings-invalid', `${id} is not the address of an HTTP or SOCKS 5 proxy`, {
      help: 'write it like http://user:password@proxy.example.com:8080, with %XX for special characters',
    });
  const entry: Proxy = {
    id,
    place: {},
    protocol: scheme[0],
    host: address.hostname,
    port: Number(address.port) || scheme[1],
    username: decodeLeniently(address.username),
    password: decodeLeniently(address.password),
    nonProxyHosts: [],
  };
  return { entry, why: `the settings have none, and ${id} is set` };
}

/** An item of `NO_PROXY`: `*`, a domain with those below it, perhaps with a port, or a range of addresses. */
function isException(pattern: string, url: URL): boolean {
  const host = bareHost(url);
  const [network, bits] = pattern.split('/');
  if (bits !== undefined) {
    const family = isIP(network);
    if (family === 0 || family !== isIP(host) || !/^\d+$/.test(bits) || Number(bits) > (family === 4 ? 32 : 128))
      return false;
    const range = new BlockList();
    range.addSubnet(network, Number(bits), family === 4 ? 'ipv4' : 'ipv6');
    return range.check(host, family === 4 ? 'ipv4' : 'ipv6');
  }
  const [, name, port] = (isIP(pattern) ? undefined : /^(.*):(\d+)$/.exec(pattern)) ?? ['', pattern];
  if (port !== undefined && port !== (url.port || (url.protocol === 'https:' ? '443' : '80'))) return false;
  const domain = name.replace(/^\*?\.|^\[|\]$/g, '');
  return name === '*' || (domain !== '' && (host === domain || host.endsWith(`.${domain}`)));
}
