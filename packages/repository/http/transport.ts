import { gunzipSync } from 'node:zlib';
import type * as Undici from 'undici';
import { fail, type Report } from '@nx-bnd/diagnostics';
import { shown } from '../address';
import { authorization, loginOf, type Login } from '../settings/login';
import type { ConnectionSettings, Proxy } from '../settings/model';
import { headersFor, type Route } from './route';
import { tlsOptions } from './tls';
import type { HttpReply } from './types';

export interface Request {
  readonly method: 'GET' | 'PUT';
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: Uint8Array | string;
  /** Told the size of each piece of the reply. */
  readonly received?: (bytes: number) => void;
}

/** Makes one request, and reads its whole reply. */
export type Transport = (route: Route, request: Request) => Promise<HttpReply>;

const CONNECT_TIMEOUT_MS = 15_000;
const SILENCE_TIMEOUT_MS = 60_000;
const MAX_REPLY_BYTES = 1 << 30;
const UPLOAD_PIECE_BYTES = 1 << 16;

/** undici's wait for a reply starts anew with each piece that it sends. Sent whole, an upload would count as silence. */
function* piecesOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let start = 0; start < bytes.length; start += UPLOAD_PIECE_BYTES)
    yield bytes.subarray(start, start + UPLOAD_PIECE_BYTES);
}

const proxyAddress = ({ protocol, host, port }: Proxy): string =>
  `${protocol === 'socks' ? 'socks5' : protocol === 'tls' ? 'https' : 'http'}://${host}:${port}`;

/** undici warns on standard error that its SOCKS agent is new, which is nothing that users can act on. */
function withoutWarnings<T>(work: () => T): T {
  const { emitWarning } = process;
  process.emitWarning = () => undefined;
  try {
    return work();
  } finally {
    process.emitWarning = emitWarning;
  }
}

/** undici's SOCKS agent would wait for ever for a TLS handshake. */
function withIdleLimit(
  connect: Undici.buildConnector.connector,
  timeout = SILENCE_TIMEOUT_MS,
): Undici.buildConnector.connector {
  return (options, done) =>
    connect(options, (...outcome) => {
      const [, socket] = outcome;
      socket?.setTimeout(timeout, () => socket.destroy(Object.assign(new Error('timed out'), { code: 'ETIMEDOUT' })));
      done(...outcome);
    });
}

/** Company proxies allow CONNECT to port 443 only, so plain HTTP goes to them in absolute form (RFC 9112 §3.2.2). */
function forwardingProxy({ url, proxy }: Route): Proxy | undefined {
  return url.protocol === 'http:' && proxy?.protocol !== 'socks' ? proxy : undefined;
}

async function openDispatcher(route: Route, settings: ConnectionSettings, login?: Login): Promise<Undici.Dispatcher> {
  const { Agent, buildConnector, Pool, ProxyAgent, Socks5ProxyAgent } = await import('undici');
  const { proxy, server } = route;
  const timeout = server?.timeout ?? CONNECT_TIMEOUT_MS;
  // The limit on silence does the work of TCP's keep-alive probes, and wine fails a connection that asks for them.
  const socket = { timeout, keepAlive: false };
  const requestTls = { ...(await tlsOptions(route, settings)), ...socket } as Undici.buildConnector.BuildOptions;
  if (proxy === undefined || forwardingProxy(route)) return new Agent({ connect: requestTls });
  if (proxy.protocol === 'socks') {
    // undici documents `requestTls` for this agent, but its types lack it.
    const options = { ...login, requestTls, connect: withIdleLimit(buildConnector(socket), server?.timeout) };
    return withoutWarnings(() => new Socks5ProxyAgent(proxyAddress(proxy), options));
  }
  return new ProxyAgent({
    uri: proxyAddress(proxy),
    token: login && authorization(login),
    requestTls,
    proxyTls: socket,
    clientFactory: (origin, options) => new Pool(origin, { ...options, headersTimeout: timeout }),
  });
}

/** Opens the connections for all routes with this origin and these entries. Idle ones keep no process alive. */
export async function openTransport(first: Route, settings: ConnectionSettings, report: Report): Promise<Transport> {
  const proxyLogin = first.proxy && loginOf(first.proxy, settings, report);
  const dispatcher = await openDispatcher(first, settings, proxyLogin);
  const forwarder = forwardingProxy(first);
  const timeout = first.server?.timeout ?? SILENCE_TIMEOUT_MS;
  return async (route, { method, headers, body, received }) => {
    const { origin, host, pathname, search } = route.url;
    const bytes = typeof body === 'string' ? Buffer.from(body) : body;
    const isLarge = bytes !== undefined && bytes.length > UPLOAD_PIECE_BYTES;
    const response = await dispatcher.request({
      method,
      // undici documents iterables as bodies, but its types lack them.
      body: (isLarge ? piecesOf(bytes) : bytes) as Uint8Array | undefined,
      origin: forwarder ? proxyAddress(forwarder) : origin,
      path: `${forwarder ? origin : ''}${pathname}${search}`,
      headersTimeout: timeout,
      bodyTimeout: timeout,
      headers: {
        'user-agent': 'nx-bnd',
        'accept-encoding': 'identity',
        ...headersFor(route, settings, report),
        ...headers,
        ...(isLarge && { 'content-length': String(bytes.length) }),
        ...(forwarder && { host }),
        ...(forwarder && proxyLogin && { 'proxy-authorization': authorization(proxyLogin) }),
      },
    });
    return readReply(response, route.url, received);
  };
}

async function readReply(
  { statusCode: status, statusText, headers: given, body }: Undici.Dispatcher.ResponseData,
  url: URL,
  received: Request['received'],
): Promise<HttpReply> {
  const headers = Object.fromEntries(Object.entries(given).map(([name, value]) => [name, [value].flat().join(', ')]));
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const piece of body as AsyncIterable<Buffer>) {
    size += piece.length;
    if (Math.max(size, Number(headers['content-length'] ?? 0)) > MAX_REPLY_BYTES)
      fail('download-too-large', `${shown(url)} is over ${MAX_REPLY_BYTES >> 20} MiB`, { help: 'check the address' });
    pieces.push(piece);
    received?.(piece.length);
  }
  const bytes = Buffer.concat(pieces, size);
  // Some servers compress unasked; others call a file that is itself gzipped an encoding.
  const isEncoded = status === 200 && headers['content-encoding'] === 'gzip' && !/\.t?gz$/.test(url.pathname);
  return {
    status,
    statusText,
    headers,
    body: isEncoded ? gunzipSync(bytes, { maxOutputLength: MAX_REPLY_BYTES }) : bytes,
  };
}
