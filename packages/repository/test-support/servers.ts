import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createServer, request as forward, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createTlsServer, type ServerOptions } from 'node:https';
import { connect, createServer as createTcpServer, type AddressInfo, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import type { Files } from '../../../test-support';

// Every server listens on loopback, and the proxies lead nowhere else. Call `closeServers` in `afterAll` or `afterEach`.

const closers: (() => void | Promise<void>)[] = [];

export function onClose(closer: () => void | Promise<void>) {
  closers.push(closer);
}

export async function closeServers() {
  await Promise.all(closers.splice(0).map((close) => close()));
}

export async function listen(server: Server) {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => undefined)));
  await new Promise<void>((ready) => server.listen(0, '127.0.0.1', ready));
  const close = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  onClose(close);
  return { port: (server.address() as AddressInfo).port, close };
}

export const basic = (username: string, password: string) =>
  `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;

export const digest = (algorithm: string, content: string | Uint8Array) =>
  createHash(algorithm).update(content).digest('hex');

export interface Seen {
  method: string;
  path: string;
  headers: IncomingMessage['headers'];
  status?: number;
}

export interface RepositoryServerOptions {
  /** By path, without a leading slash. PUT adds to them, and so may the test. */
  files?: Files;
  /** Serves this folder too. */
  folder?: string;
  /** The `Authorization` header that it demands. */
  authorization?: string;
  tls?: ServerOptions;
  /** Answers first. It returns true if it took the request. */
  intercept?: (request: IncomingMessage, response: ServerResponse) => unknown;
}

/** Serves files with ETags, takes PUT, and makes up the `.sha1` of any file. */
export async function repositoryServer({
  files = {},
  folder,
  authorization,
  tls,
  intercept,
}: RepositoryServerOptions = {}) {
  const requests: Seen[] = [];
  const contentOf = (path: string): string | Uint8Array | undefined => {
    if (Object.hasOwn(files, path)) return files[path];
    const checked = path.endsWith('.sha1') ? contentOf(path.slice(0, -'.sha1'.length)) : undefined;
    if (checked !== undefined) return digest('sha1', checked);
    const file = folder && join(folder, path);
    return file && existsSync(file) && statSync(file).isFile() ? readFileSync(file) : undefined;
  };
  const handle = async (request: IncomingMessage, response: ServerResponse) => {
    const path = decodeURIComponent(new URL(request.url!, 'http://x').pathname.slice(1));
    const seen: Seen = { method: request.method!, path, headers: request.headers };
    requests.push(seen);
    if ((await intercept?.(request, response)) === true) return;
    const answer = (status: number, headers = {}, body?: string | Uint8Array) =>
      void response.writeHead((seen.status = status), headers).end(body);
    if (authorization && request.headers.authorization !== authorization)
      return answer(401, { 'www-authenticate': 'Basic realm="test"' });
    if (request.method === 'PUT') {
      files[path] = Buffer.concat(await request.toArray());
      return answer(201);
    }
    const content = contentOf(path);
    if (content === undefined) return answer(404);
    const etag = `"${digest('md5', content)}"`;
    if (request.headers['if-none-match'] === etag) return answer(304);
    answer(200, { etag, 'content-length': Buffer.byteLength(content) }, content);
  };
  const { port, close } = await listen(tls ? createTlsServer(tls, handle) : createServer(handle));
  return { url: `${tls ? 'https://localhost' : 'http://127.0.0.1'}:${port}`, port, files, requests, close };
}

function tunnel(client: Socket, port: number, ready: string | Uint8Array) {
  const upstream = connect(port, '127.0.0.1', () => {
    client.write(ready);
    client.pipe(upstream).pipe(client);
  });
  upstream.on('error', () => client.destroy());
  client.on('close', () => upstream.destroy());
}

export interface ProxyLogin {
  username: string;
  password: string;
}

/**
 * Forwards and tunnels to the asked port of loopback, whatever the host. So an address such as
 * `http://repo.example.com:PORT` works only through it.
 */
export async function httpProxy(login?: ProxyLogin) {
  const requests: string[] = [];
  const admits = (request: IncomingMessage) => {
    requests.push(`${request.method} ${request.url}`);
    return !login || request.headers['proxy-authorization'] === basic(login.username, login.password);
  };
  const server = createServer((request, response) => {
    if (!admits(request)) return void response.writeHead(407, { 'proxy-authenticate': 'Basic realm="proxy"' }).end();
    const { port, pathname, search } = new URL(request.url!);
    const { 'proxy-authorization': _, ...headers } = request.headers;
    const options = { host: '127.0.0.1', port, path: pathname + search, method: request.method, headers, agent: false };
    const upstream = forward(options, (reply) => reply.pipe(response.writeHead(reply.statusCode!, reply.headers)));
    request.pipe(upstream.on('error', () => response.writeHead(502).end()));
  });
  server.on('connect', (request, client: Socket) => {
    if (admits(request)) tunnel(client, Number(request.url!.split(':').pop()), 'HTTP/1.1 200 OK\r\n\r\n');
    else client.end('HTTP/1.1 407 Proxy Authentication Required\r\nContent-Length: 0\r\n\r\n');
  });
  return { ...(await listen(server)), requests };
}

/** As `httpProxy`, for SOCKS 5 (RFC 1928 and 1929). */
export async function socksProxy(login?: ProxyLogin) {
  const requests: string[] = [];
  const server = createTcpServer(async (client) => {
    const next = () => new Promise<Buffer>((got) => client.once('data', got));
    const method = login ? 2 : 0;
    if (!(await next()).subarray(2).includes(method)) return void client.end(Buffer.of(5, 255));
    client.write(Buffer.of(5, method));
    if (login) {
      const counted = (text: string) => [Buffer.of(Buffer.byteLength(text)), Buffer.from(text)];
      const expected = Buffer.concat([Buffer.of(1), ...counted(login.username), ...counted(login.password)]);
      if (!(await next()).equals(expected)) return void client.end(Buffer.of(1, 1));
      client.write(Buffer.of(1, 0));
    }
    const wish = await next();
    const port = wish.readUInt16BE(wish.length - 2);
    requests.push(`${wish[3] === 3 ? wish.subarray(5, -2) : wish.subarray(4, -2).join('.')}:${port}`);
    tunnel(client, port, Buffer.of(5, 0, 0, 1, 0, 0, 0, 0, 0, 0));
  });
  return { ...(await listen(server)), requests };
}
