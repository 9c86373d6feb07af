import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { listFiles } from '@nx-bnd/files';
import {
  artifact,
  basic,
  certificates,
  closeServers,
  digest,
  httpProxy,
  indexed,
  jarOf,
  nginx,
  PASSPHRASE,
  repositoryServer,
  settingsXml,
  tinyproxy,
} from '../packages/repository/test-support';
import { CLI, cli, cliJson, isolatedEnv, run, tempFolder, testWith } from '../test-support';
import { seededRandom } from '../test-support/fuzz';

afterEach(closeServers);

const FILES = { ...artifact('a:1.0', ['b:1.0']), ...artifact('b:1.0') };
const homeAt = (folder: string) => ({ HOME: folder, USERPROFILE: folder, NX_BND_CACHE: join(folder, 'cache') });
const nxJson = (options: object) => JSON.stringify({ plugins: [{ plugin: 'nx-bnd', options }] });

const testWithServers = testWith('nginx', 'tinyproxy', 'openssl');

testWithServers(
  'nginx behind tinyproxy, with logins, a private CA and a client certificate, by settings.xml alone',
  async () => {
    const tls = certificates();
    const [login, proxyLogin] = [
      { username: 'anna', password: 'secret-1' },
      { username: 'office', password: 'secret-2' },
    ];
    const checksums = Object.entries(FILES).map(([path, content]) => [`${path}.sha1`, digest('sha1', content)]);
    const root = tempFolder({ ...FILES, ...Object.fromEntries(checksums) });
    const [plain, proxy] = [await nginx(root, login), await tinyproxy(proxyLogin)];
    const secure = await nginx(root, login, {
      certificate: tls.path('server.pem'),
      key: tls.path('server.key'),
      clientCa: tls.path('ca.pem'),
    });
    const fetch = (url: string, server = {}, proxyEntry = {}) => {
      const identity = { trust: tls.path('ca.der'), clientCertificate: tls.path('client.p12'), passphrase: PASSPHRASE };
      const settings = settingsXml({
        mirrors: [{ id: 'firm', mirrorOf: '*', url }],
        servers: [{ id: 'firm', ...login, ...identity, ...server }],
        proxies: [{ host: '127.0.0.1', port: proxy.port, ...proxyLogin, ...proxyEntry }],
      });
      const home = tempFolder({ '.m2/settings.xml': settings });
      return cliJson(home, ['fetch', 'g:a:1.0', '--transitive'], homeAt(home));
    };

    for (const { url } of [plain, secure]) {
      const { files, diagnostics } = await fetch(url);
      expect(diagnostics).toEqual([]);
      expect(files.map((file) => readFileSync(file))).toEqual([FILES['g/a/1.0/a-1.0.jar'], FILES['g/b/1.0/b-1.0.jar']]);
    }
    expect(proxy.log()).toContain(`GET ${plain.url}/g/b/1.0/b-1.0.jar`);
    expect(proxy.log()).toContain(`CONNECT localhost:${secure.port}`);
    expect(secure.log()).toMatch(/anna .*b-1\.0\.jar HTTP\/1\.1" 200/);

    const refusals = [
      await fetch(secure.url, { password: 'wrong-1' }),
      await fetch(secure.url, { clientCertificate: undefined }),
      await fetch(secure.url, {}, { password: 'wrong-2' }),
      await fetch(plain.url, {}, { password: 'wrong-2' }),
    ];
    const codes = ['login-refused', 'tls-failed', 'proxy-login-refused', 'proxy-login-refused'];
    expect(refusals).toMatchObject(codes.map((code) => ({ status: 1, files: [], diagnostics: [{ code }] })));
  },
);

test('a warm cache needs neither the server nor undici, and com explains and clears it', async () => {
  const server = await repositoryServer({ files: FILES, authorization: 'Bearer token-1' });
  const home = tempFolder({
    'nx.json': nxJson({
      repositories: [{ name: 'firm', url: 'https://repo.example.com/maven' }],
      connectionSettings: 'ci.xml',
    }),
    'ci.xml': settingsXml({
      servers: [{ id: 'near', password: 'token-1' }],
      mirrors: [{ id: 'near', mirrorOf: 'external:*', url: server.url }],
    }),
    'loaded.cjs': "process.on('exit', () => console.error(Object.keys(require.cache).join()))",
  });
  const nxBnd = (...args: string[]) => cli(home, args, { ...homeAt(home), NODE_OPTIONS: '-r ./loaded.cjs' });
  const [cold, warm] = [await nxBnd('fetch', 'g:a:1.0'), await nxBnd('fetch', 'g:a:1.0')];
  expect([cold.stderr.includes('undici'), warm.stderr.includes('undici'), server.requests.length]).toEqual([
    true,
    false,
    2,
  ]);
  expect(warm.stdout).toMatch(/a-1\.0\.jar\n$/);

  const address = 'https://repo.example.com/maven/g/a/1.0/a-1.0.jar';
  const { stdout } = await nxBnd('com', 'info', address, '--request');
  expect(stdout.replace(/ +/g, ' ').split('\n')).toEqual([
    `address ${server.url}/g/a/1.0/a-1.0.jar`,
    expect.stringMatching(/^mirror near mirrorOf=external:\* .*ci\.xml:\d+\)$/),
    ' because its mirrorOf "external:*" covers "firm"',
    expect.stringMatching(/^server near login=bearer/),
    ' because its id is that of the repository',
    'proxy none',
    ' because the settings have none, and HTTP_PROXY is not set',
    `cached ${warm.stdout.trim()}`,
    'status 200',
    '',
  ]);
  expect((await nxBnd('com', 'clear', address)).stdout).toContain('Removed');
  expect((await nxBnd('fetch', 'g:a:1.0', '--offline')).stderr).toContain('error[offline]');
  expect((await nxBnd('com', 'info')).status).toBe(2);
});

test("search looks through a bnd workspace's repositories", async () => {
  const { url } = await repositoryServer({ files: { ...FILES, ...indexed('b.remote 2.1.0') } });
  const home = tempFolder({
    'cnf/central.mvn': '${group}:a:1.0',
    'cnf/build.bnd': `group: g
      -plugin.1: aQute.bnd.repository.maven.provider.MavenBndRepository; name=Central; releaseUrl=${url}; index=\${.}/central.mvn
      -plugin.2: aQute.bnd.repository.osgi.OSGiRepository; name=Index; locations=${url}/index.xml`,
  });
  const { stdout } = await cli(home, ['search', 'bundle/b.'], homeAt(home));
  expect(stdout).toContain('bundle b.a 1.0.0\n  from b.a 1.0.0 in Central\n');
  expect(stdout).toContain('Require-Bundle: b.remote;bundle-version="[2.1,3)"');
});

test('a planted secret is in no output and no file', async () => {
  const login = { username: 'anna', password: 'PLANTED-password' };
  const proxyLogin = { username: 'office', password: 'PLANTED-proxy' };
  // The server throws back all that it was told, in each part of a reply.
  const intercept = ({ url, headers }, response) => {
    const told = `${headers.authorization} ${headers['x-key']}`;
    if (url.includes('loud')) return !!response.writeHead(401, told, { 'www-authenticate': told }).end(told);
    return url.includes('moved') && !!response.writeHead(302, { location: '/g/loud?token=PLANTED-signature' }).end();
  };
  const [server, proxy] = [await repositoryServer({ files: FILES, intercept }), await httpProxy(proxyLogin)];
  const configuration = { httpHeaders: { property: { name: 'X-Key', value: 'PLANTED-header' } } };
  // On one line, so that an excerpt of any entry would show them all.
  const settings = settingsXml({
    servers: [{ id: server.url, ...login, configuration, passphrase: 'PLANTED-passphrase' }],
    proxies: [{ host: '127.0.0.1', port: proxy.port, ...proxyLogin }],
  }).replaceAll('\n', '');
  const withLogin = server.url.replace('//', '//bob:PLANTED-url@');
  const inputs = {
    '.m2/settings.xml': settings,
    'broken.xml': settings.replace('</password>', '&</pasword>'),
    'cnf/build.bnd': `-connection-settings: server;id=other;password=PLANTED-inline, maven
      -connection-log: connections.log
      -plugin: aQute.bnd.repository.maven.provider.MavenBndRepository; name=R; releaseUrl=${withLogin}; source="g:a:1.0 g:gone:1"`,
  };
  const home = tempFolder({ ...inputs, 'p/bnd.bnd': '-buildpath: b.a\n-includeresource: @${repo;b.a}!/content.txt' });
  const commands = [
    ['fetch', 'g:b:1.0'],
    ['fetch', 'g:loud:1', '--repository', server.url],
    ['fetch', 'g:moved:1', '--json'],
    ['fetch', 'g:absent:1'],
    ['fetch', 'g:b:2', '--settings', 'broken.xml'],
    ['com', 'settings', '--json'],
    ['com', 'info', `${withLogin}/loud?key=PLANTED-query`, '--request'],
    ['lock'],
    ['build', '.'],
  ];
  const results = [];
  for (const args of commands) results.push(await cli(home, args, homeAt(home)));
  expect(results.map(({ status }) => status)).toEqual([0, 1, 1, 1, 1, 0, 1, 0, 0]);
  expect(server.requests.map(({ headers }) => headers.authorization)).toContain(basic(login.username, login.password));

  const written = listFiles(home).filter((path) => !(path in inputs));
  expect(written).toEqual(expect.arrayContaining(['connections.log', 'nx-bnd.lock', 'p/generated/p.jar']));
  const everything = [
    ...results.flatMap(({ stdout, stderr }) => [stdout, stderr]),
    ...written.map((path) => path + readFileSync(join(home, path), 'latin1')),
  ];
  const encoded = [login, proxyLogin, { username: 'bob', password: 'PLANTED-url' }].map((it) =>
    basic(it.username, it.password).slice(6),
  );
  for (const secret of ['PLANTED', ...encoded]) expect(everything.filter((text) => text.includes(secret))).toEqual([]);
});

describe('the cache under faults', () => {
  const names = Array.from({ length: 12 }, (_, n) => `n${n}`);
  const files = Object.fromEntries(
    names.map((it) => [`g/${it}/1/${it}-1.jar`, jarOf({}, randomBytes(200_000).toString('base64'))]),
  );
  const args = (url: string) => ['fetch', ...names.map((it) => `g:${it}:1`), '--repository', url];

  function expectSound(home: string) {
    const folder = join(home, 'cache/v1/files');
    for (const path of existsSync(folder) ? listFiles(folder) : [])
      expect(digest('sha256', readFileSync(join(folder, path)))).toBe(basename(dirname(path)));
  }

  async function expectSuccess(home: string, url: string) {
    const result = await cliJson(home, args(url), homeAt(home));
    expect(result.files.map((file) => digest('md5', readFileSync(file)))).toEqual(
      Object.values(files).map((it) => digest('md5', it)),
    );
  }

  test('processes that share it, and some that are killed, leave it sound', async () => {
    const [{ url }, home, random] = [await repositoryServer({ files }), tempFolder(), seededRandom(6)];
    const killed = async (afterFiles: number) => {
      const child = spawn(process.execPath, [CLI, ...args(url)], { cwd: home, env: isolatedEnv(homeAt(home)) });
      child.stderr.on('data', () => afterFiles-- === 0 && child.kill('SIGKILL'));
      return (await once(child, 'close'))[1];
    };
    const signals = [];
    for (let round = 0; round < 3; round++) {
      signals.push(await killed(random(2)));
      expectSound(home);
    }
    expect(signals).toContain('SIGKILL');
    await Promise.all([killed(0), expectSuccess(home, url), expectSuccess(home, url)]);
    expectSound(home);
  });

  test('a disk that fills up is reported, and leaves nothing behind', async () => {
    const [{ url }, home] = [await repositoryServer({ files }), tempFolder()];
    // A limit on file size fails a write half way, as a full disk does.
    const limited = ['-c', 'ulimit -f 100; exec "$@"', 'sh', process.execPath, CLI, ...args(url), '--json'];
    const { stdout } = await run('sh', limited, { cwd: home, env: isolatedEnv(homeAt(home)) });
    expect(JSON.parse(stdout)).toMatchObject({ ok: false, diagnostics: [{ code: 'file-system' }] });
    expect(
      readdirSync(join(home, 'cache'), { recursive: true, withFileTypes: true }).filter((it) => it.isFile()),
    ).toEqual([]);
    await expectSuccess(home, url);
  });
});
