import { fail, type Place } from '@nx-bnd/diagnostics';
import type { Proxy, Server } from './model';

/** The values of an XML element or of an inline clause. */
export interface Fields {
  readonly place: Place;
  /** Undefined where it is missing or empty. */
  get(name: string): string | undefined;
  toPath(path: string): string;
}

function refuse({ place }: Fields, name: string, expected: string): never {
  return fail('settings-invalid', `${name} in the connection settings is not ${expected}`, {
    ...place,
    help: 'correct it, and set any variable that it uses',
  });
}

export function flag(fields: Fields, name: string, otherwise: boolean): boolean {
  const value = fields.get(name)?.toLowerCase();
  // Maven lets `${env.X}` switch an entry on, and takes an unset one as false.
  if (value !== undefined && !/^(true|false|\$\{.*\})$/.test(value)) refuse(fields, name, 'true or false');
  return value === undefined ? otherwise : value === 'true';
}

function count(fields: Fields, name: string, most = 2 ** 31 - 1): number | undefined {
  const value = fields.get(name) ?? '0';
  if (!/^\d+$/.test(value) || Number(value) > most) refuse(fields, name, `a number up to ${most}`);
  return Number(value) || undefined;
}

export function toServer(fields: Fields, headers: Server['headers'] = []): Server {
  const path = (name: string): string | undefined => {
    const value = fields.get(name);
    return value && fields.toPath(value);
  };
  const trust = fields.get('trust')?.split(',') ?? [];
  return {
    id: fields.get('id') ?? 'default',
    place: fields.place,
    username: fields.get('username'),
    password: fields.get('password'),
    // Only the word itself turns the check off, and an unset variable does not.
    verify: flag(fields, 'verify', true) || fields.get('verify')?.toLowerCase() !== 'false',
    trust: trust.filter((file) => file.trim() !== '').map((file) => fields.toPath(file.trim())),
    clientCertificate: path('clientCertificate'),
    privateKey: path('privateKey'),
    passphrase: fields.get('passphrase'),
    headers,
    maxConnections: count(fields, 'maxConcurrentConnections'),
    timeout: count(fields, 'timeout') ?? count(fields, 'requestTimeout'),
  };
}

const PROTOCOLS = new Map<string, Proxy['protocol']>([
  ['http', 'http'],
  ['https', 'http'],
  ['socks', 'socks'],
  ['socks5', 'socks'],
  ['direct', 'direct'],
]);

export function toProxy(fields: Fields): Proxy {
  const written = fields.get('protocol')?.toLowerCase() ?? 'http';
  const protocol = PROTOCOLS.get(written) ?? refuse(fields, "a proxy's protocol", 'http, https, socks or direct');
  const host = (fields.get('host') ?? '').replace(/^https?:\/\/|\/$/g, '');
  const bracketed = /^[\da-f]*:[\da-f]*:/i.test(host) ? `[${host}]` : host;
  if (protocol !== 'direct' && (/[@/$]/.test(host) || !URL.canParse(`http://${bracketed}:1`)))
    refuse(fields, "a proxy's host", 'a host name without a port');
  return {
    id: fields.get('id') ?? 'default',
    place: fields.place,
    protocol,
    httpsOnly: written === 'https',
    host: bracketed,
    port: count(fields, 'port', 65535) ?? (protocol === 'socks' ? 1080 : 8080),
    username: fields.get('username'),
    password: fields.get('password'),
    nonProxyHosts: (fields.get('nonProxyHosts') ?? '').split(/[|,\s]+/).filter(Boolean),
  };
}
