import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { findTool, testWith } from '../../../test-support';
import {
  basic,
  certificates,
  closeServers,
  failure,
  httpProxy,
  listen,
  machine,
  PASSPHRASE,
  repositoryServer,
  settingsXml,
  socksProxy,
} from '../test-support';

afterEach(closeServers);

const files = () => ({ f: 'content' });
const LOGIN = { username: 'anna', password: 'p@ss:wörd' };
const AUTHORIZATION = basic(LOGIN.username, LOGIN.password);
let tls: ReturnType<typeof certificates>;
beforeAll(() => {
  if (findTool('openssl')) tls = certificates();
});

function user(settings = {}, options = {}) {
  const { home, open, reported } = machine({ '.m2/settings.xml': settingsXml(settings) }, options);
  const { client } = open();
  const get = async (url: string, id?: string) => (await client.get(url, { id }))?.body.toString();
  return { home, client, get, reported };
}

describe('logins', () => {
  test('a user and a password mean Basic, and a password alone Bearer', async () => {
    const server = await repositoryServer({ files: files() });
    await user({ servers: [{ id: server.url, ...LOGIN }] }).get(`${server.url}/f`);
    await user({ servers: [{ id: 'releases', password: 'token-1' }] }).get(`${server.url}/f`, 'releases');
    await user().get(`${server.url.replace('//', '//bob:a%40b@')}/f`);
    const sent = server.requests.map((it) => it.headers.authorization);
    expect(sent).toEqual([AUTHORIZATION, 'Bearer token-1', basic('bob', 'a@b')]);
  });

  test("Maven's httpHeaders are sent", async () => {
    const server = await repositoryServer({ files: files() });
    const property = [
      { name: 'Private-Token', value: '${env.TOKEN}' },
      { name: 'User-Agent', value: 'firm' },
    ];
    const servers = [{ id: 'http://127.*', configuration: { httpHeaders: { property } } }];
    await user({ servers }, { env: { TOKEN: 'token-2' } }).get(`${server.url}/f`);
    expect(server.requests[0].headers).toMatchObject({ 'private-token': 'token-2', 'user-agent': 'firm' });
    const broken = user({ servers }, { env: { TOKEN: 'one\r\nX: two' } });
    expect((await failure(broken.get(`${server.url}/f`))).code).toBe('settings-invalid');
  });

  test('a login with an unset variable is held back', async () => {
    const server = await repositoryServer({ files: files() });
    const { get, reported } = user({ servers: [{ id: server.url, username: 'ci', password: '${env.CI_PASSWORD}' }] });
    expect(await get(`${server.url}/f`)).toBe('content');
    expect(server.requests[0].headers.authorization).toBeUndefined();
    expect(reported[0]).toMatchObject({
      code: 'settings-variable-unset',
      help: expect.stringContaining('CI_PASSWORD'),
    });
  });

  test.each([
    [401, 'login-refused'],
    [403, 'access-denied'],
  ])('%i names the entry that was used, or the one to add', async (status, code) => {
    const server = await repositoryServer({ intercept: (_, response) => !!response.writeHead(status).end() });
    const { get, home } = user({ servers: [{ id: 'releases', ...LOGIN }] });
    const file = join(home, '.m2/settings.xml');
    const details = [`using server "releases" (${file}:3)`];
    expect(await failure(get(`${server.url}/f`, 'releases'))).toMatchObject({ code, file, line: 3, details });
    expect((await failure(get(`${server.url}/f`))).help).toContain(`add a <server> with the id ${server.url}`);
    expect(server.requests).toHaveLength(2);
  });

  test('a wrong password is not tried again for each queued request', async () => {
    const server = await repositoryServer({ authorization: 'other' });
    const { get } = user({ servers: [{ id: server.url, ...LOGIN, maxConcurrentConnections: 1 }] });
    const faults = await Promise.all([1, 2, 3, 4].map((it) => failure(get(`${server.url}/${it}`))));
    expect(new Set(faults.map(({ code }) => code))).toEqual(new Set(['login-refused']));
    expect(server.requests).toHaveLength(1);
  });

  test('PUT carries the login, and returns a conflict', async () => {
    const intercept = (request, response) => request.url === '/taken' && !!response.writeHead(409).end();
    const server = await repositoryServer({ authorization: AUTHORIZATION, intercept });
    const { client, get } = user({ servers: [{ id: server.url, ...LOGIN }] });
    expect(await get(`${server.url}/new`)).toBeUndefined();
    expect((await client.put(`${server.url}/new`, 'bytes')).status).toBe(201);
    expect(await get(`${server.url}/new`)).toBe('bytes');
    expect((await client.put(`${server.url}/taken`, 'bytes')).status).toBe(409);
  });
});

describe('redirects', () => {
  const redirecting = (target: (path: string) => string | undefined, options = {}, status = 302) =>
    repositoryServer({
      files: files(),
      ...options,
      intercept: ({ url }, response) => !!(target(url) && response.writeHead(status, { location: target(url) }).end()),
    });
  const secret = { ...LOGIN, configuration: { httpHeaders: { property: { name: 'X-Key', value: 'key-1' } } } };

  test('the login follows within the origin', async () => {
    const server = await redirecting((path) => (path === '/old' ? 'f' : undefined), { authorization: AUTHORIZATION });
    expect(await user({ servers: [{ id: 'r', ...LOGIN }] }).get(`${server.url}/old`, 'r')).toBe('content');
  });

  test.each(['r', 'http://127.0.0.1:*'])('nothing of the server "%s" follows to another origin', async (id) => {
    const other = await repositoryServer({ files: files() });
    const server = await redirecting(() => `${other.url}/f`);
    expect(await user({ servers: [{ id, ...secret }] }).get(`${server.url.replace('//', '//u:pass-9@')}/f`, 'r')).toBe(
      'content',
    );
    expect(server.requests[0].headers['x-key']).toBe('key-1');
    expect(Object.keys(other.requests[0].headers).sort()).toEqual([
      'accept-encoding',
      'connection',
      'host',
      'user-agent',
    ]);
  });

  test('the other origin gets the login of its own entry', async () => {
    const other = await repositoryServer({ files: files(), authorization: 'Bearer token-3' });
    const server = await redirecting(() => `${other.url}/f`);
    const servers = [
      { id: server.url, ...LOGIN },
      { id: other.url, password: 'token-3' },
    ];
    expect(await user({ servers }).get(`${server.url}/f`)).toBe('content');
  });

  testWith('openssl')('a loop, a file, a step down from TLS and a swallowed upload are refused', async () => {
    const { get, client } = user({ servers: [{ id: 'https://*', trust: tls.path('ca.pem') }] });
    const plain = await repositoryServer({ files: files() });
    const servers = [
      await redirecting(() => '/again'),
      await redirecting(() => `file://${tls.path('ca.pem')}`),
      await redirecting(() => `${plain.url}/f`, { tls: tls.server }),
    ];
    for (const { url } of servers) expect((await failure(get(`${url}/f`))).code).toBe('bad-redirect');
    expect((await failure(client.put(`${servers[0].url}/f`, 'x'))).code).toBe('bad-redirect');
    expect(plain.requests).toEqual([]);
  });
});

describe('TLS', () => {
  testWith('openssl')('an unknown CA is reported as such, and is not tried again', async () => {
    const server = await repositoryServer({ files: files(), tls: tls.server });
    const fault = await failure(user().get(`${server.url}/f`));
    expect(fault).toMatchObject({ code: 'tls-failed', help: expect.stringContaining('<trust>') });
  });

  testWith('openssl').each([
    { trust: 'ca.pem' },
    { trust: 'client.pem, ca.der' },
    { trust: 'server.pem' },
    { verify: false },
  ])('%j', async (entry) => {
    const server = await repositoryServer({ files: files(), tls: tls.server });
    const trust = entry.trust?.split(', ').map(tls.path).join(', ');
    expect(await user({ servers: [{ id: server.url, ...entry, trust }] }).get(`${server.url}/f`)).toBe('content');
  });

  testWith('openssl')(
    'a trusted certificate for another host is refused, even if verify names an unset variable',
    async () => {
      const { port } = await repositoryServer({ files: files(), tls: tls.server });
      const { get } = user({ servers: [{ id: '*', trust: tls.path('ca.pem'), verify: '${env.VERIFY}' }] });
      expect(await failure(get(`https://127.0.0.1:${port}/f`))).toMatchObject({
        code: 'tls-failed',
        help: expect.stringContaining('host name'),
      });
    },
  );

  testWith('openssl').each([
    ['client.pem', 'client.key', undefined],
    ['client.pem', 'client-locked.key', PASSPHRASE],
    ['client.p12', undefined, PASSPHRASE],
  ])('a client certificate in %s with %s', async (certificate, key, passphrase) => {
    const server = await repositoryServer({ files: files(), tls: tls.demanding });
    const entry = { id: server.url, trust: tls.path('ca.pem') };
    const identity = { clientCertificate: tls.path(certificate), privateKey: key && tls.path(key), passphrase };
    expect(await user({ servers: [{ ...entry, ...identity }] }).get(`${server.url}/f`)).toBe('content');
  });

  testWith('openssl')('a missing or unusable certificate says so', async () => {
    const server = await repositoryServer({ files: files(), tls: tls.demanding });
    const faultWith = (entry) =>
      failure(user({ servers: [{ id: server.url, trust: tls.path('ca.pem'), ...entry }] }).get(`${server.url}/f`));
    expect((await faultWith({})).help).toContain('client certificate');
    for (const entry of [
      { clientCertificate: tls.path('client.p12'), passphrase: 'not-this' },
      { trust: tls.path('ca.key') },
      { trust: 'absent.pem' },
    ])
      expect(await faultWith(entry)).toMatchObject({ code: 'certificate-unusable', line: 3 });
  });
});

describe.each([
  ['http', httpProxy],
  ['socks', socksProxy],
])('a proxy for %s', (protocol, start) => {
  const entry = (port, login = {}) => ({ protocol, host: '127.0.0.1', port, ...login });

  testWith('openssl').each(['http', 'https'])('carries %s with both logins', async (scheme) => {
    const server = await repositoryServer({
      files: files(),
      authorization: 'Bearer token-4',
      tls: scheme === 'https' ? tls.demanding : undefined,
    });
    const proxy = await start(LOGIN);
    const url = `${scheme}://localhost:${server.port}`;
    const identity = { trust: tls.path('ca.pem'), clientCertificate: tls.path('client.p12'), passphrase: PASSPHRASE };
    const { get, client } = user({
      proxies: [entry(proxy.port, LOGIN)],
      servers: [{ id: url, password: 'token-4', ...identity }],
    });
    expect(await get(`${url}/f`)).toBe('content');
    expect((await client.put(`${url}/new`, 'x')).status).toBe(201);
    const first =
      protocol === 'socks'
        ? `localhost:${server.port}`
        : scheme === 'http'
          ? `GET ${url}/f`
          : `CONNECT localhost:${server.port}`;
    expect(proxy.requests[0]).toBe(first);
    expect(server.requests[0].headers).toMatchObject({ host: `localhost:${server.port}` });
    expect(server.requests[0].headers['proxy-authorization']).toBeUndefined();
  });

  test.each([
    ['http', {}],
    ['https', { ...LOGIN, password: 'not-this' }],
  ])('that refuses %s with %j is named', async (scheme, login) => {
    const [server, proxy] = [await repositoryServer(), await start(LOGIN)];
    const { get } = user({ proxies: [{ id: 'office', ...entry(proxy.port, login) }] });
    const details = [expect.stringContaining('proxy "office"')];
    expect(await failure(get(`${scheme}://localhost:${server.port}/f`))).toMatchObject({
      code: 'proxy-login-refused',
      details,
    });
  });

  test('may come from the environment', async () => {
    const [server, proxy] = [await repositoryServer({ files: files() }), await start(LOGIN)];
    const HTTP_PROXY = `${protocol}://anna:${encodeURIComponent(LOGIN.password)}@127.0.0.1:${proxy.port}`;
    await user({}, { env: { HTTP_PROXY } }).get(`${server.url}/f`);
    await user({}, { env: { HTTP_PROXY, NO_PROXY: '127.0.0.0/8' } }).get(`${server.url}/f`);
    expect([proxy.requests.length, server.requests.length]).toEqual([1, 2]);
  });
});

describe('faults', () => {
  test('a passing fault is tried again, after the pause that the server asks for', async () => {
    const times = [];
    const server = await repositoryServer({
      files: files(),
      intercept: (_, response) => {
        times.push(Date.now());
        return times.length === 1
          ? !!response.writeHead(429, { 'retry-after': '1' }).end()
          : times.length === 2 && !!response.destroy();
      },
    });
    expect(await user().get(`${server.url}/f`)).toBe('content');
    expect(times[1] - times[0]).toBeGreaterThan(900);
  });

  test.each([
    [503, { 'retry-after': '0' }, 4],
    [503, { 'retry-after': new Date(Date.now() + 3600_000).toUTCString() }, 1],
    [400, {}, 1],
  ])('%i with %j ends after %i tries', async (status, headers, tries) => {
    const server = await repositoryServer({ intercept: (_, response) => !!response.writeHead(status, headers).end() });
    expect(await failure(user().get(`${server.url}/f`))).toMatchObject({
      code: 'http-status',
      message: expect.stringContaining(`${status}`),
    });
    expect(server.requests).toHaveLength(tries);
  });

  test('silence ends in a time-out, wherever it falls', async () => {
    const mute = await listen(createServer());
    const stalling = await repositoryServer({ intercept: (_, response) => !!response.writeHead(200).write('half') });
    const servers = [{ id: '*', configuration: { timeout: 50 } }];
    const through = (protocol, port) => user({ servers, proxies: [{ protocol, host: '127.0.0.1', port }] });
    const faults = await Promise.all(
      [
        user({ servers }).get(`http://127.0.0.1:${mute.port}/f`),
        user({ servers }).get(`https://127.0.0.1:${mute.port}/f`),
        user({ servers }).get(`${stalling.url}/f`),
        through('http', mute.port).get(`https://localhost:${mute.port}/f`),
        through('socks', (await socksProxy()).port).get(`https://localhost:${mute.port}/f`),
      ].map(failure),
    );
    for (const fault of faults)
      expect(fault).toMatchObject({ code: 'connection-failed', message: expect.stringContaining('too long') });
  });

  test('a reply that is too large is refused by its header', async () => {
    const server = await repositoryServer({
      intercept: (_, response) => !!response.writeHead(200, { 'content-length': 2 ** 31 }).write('x'),
    });
    expect((await failure(user().get(`${server.url}/f`))).code).toBe('download-too-large');
  });

  test('a reply that is compressed unasked is unpacked, unless the file is itself gzipped', async () => {
    const server = await repositoryServer({
      intercept: (_, response) => !!response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('text')),
    });
    expect(await user().get(`${server.url}/f`)).toBe('text');
    expect(await user().get(`${server.url}/f.gz`)).toBe(gzipSync('text').toString());
  });
});

test.each([
  [2, 2],
  [undefined, 6],
])(
  'with maxConcurrentConnections %s, %i of 6 requests run side by side',
  async (maxConcurrentConnections, expected) => {
    let [running, most] = [0, 0];
    const server = await repositoryServer({
      intercept: async () => {
        most = Math.max(most, ++running);
        for (let waits = 0; most < expected && waits < 500; waits++) await pause(10);
        await pause(20);
        running--;
      },
    });
    const { get } = user({ servers: [{ id: server.url, maxConcurrentConnections }] });
    await Promise.all([1, 2, 3, 4, 5, 6].map((it) => get(`${server.url}/${it}`)));
    expect(most).toBe(expected);
  },
);

test('the connection log has a line for each request, without its query', async () => {
  const server = await repositoryServer({ files: files() });
  const { get, home } = user({ servers: [{ id: 'r', ...LOGIN }] }, { connectionLog: 'logs/http.txt' });
  await get(`${server.url}/f?signature=abc`, 'r');
  await get(`${server.url}/absent`);
  expect(readFileSync(join(home, 'logs/http.txt'), 'utf8').split('\n')).toEqual([
    expect.stringMatching(/GET http:\S+\/f, 200 7 bytes, \d+ ms, server "r"/),
    expect.stringMatching(/GET http:\S+\/absent, 404 /),
    '',
  ]);
});
