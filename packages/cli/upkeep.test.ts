import { existsSync, utimesSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { cli, cliJson, tempFolder, unzip, writeFiles } from '../../test-support';
import { artifact, closeServers, repositoryServer, settingsXml } from '../repository/test-support';

afterEach(closeServers);

test('cache prune removes what was not used, and keeps what is pinned or is not its own', async () => {
  const server = await repositoryServer({
    files: Object.assign({}, ...['a:1', 'b:1', 'c:1'].map((it) => artifact(it))),
  });
  const [cwd, cache] = [tempFolder({ 'nx.json': '{}' }), tempFolder({ 'v1/files/notes.txt': 'mine' })];
  const nxBnd = (...args: string[]) => cliJson(cwd, args, { NX_BND_CACHE: cache });
  const fetch = async (...names: string[]) =>
    (await nxBnd('fetch', ...names, '--repository', server.url)).files as string[];
  const files = await fetch('g:a:1', 'g:b:1', 'g:c:1');
  const longAgo = new Date(Date.now() - 40 * 24 * 3600_000);
  for (const file of files) utimesSync(dirname(file), longAgo, longAgo);
  await fetch('g:a:1');
  writeFiles(cwd, {
    'nx-bnd.lock': JSON.stringify({ lockVersion: 1, sha256: { 'g:b:1': basename(dirname(files[1])) } }),
  });

  expect(await nxBnd('cache', 'prune', '--days', '50')).toMatchObject({ removed: { files: 0 }, kept: { files: 3 } });
  expect(await nxBnd('cache', 'prune', '--all', '--dry-run')).toMatchObject({ removed: { files: 3 } });
  expect(await nxBnd('cache', 'prune')).toMatchObject({ removed: { files: 1 }, kept: { files: 2 } });
  expect(files.map((it) => existsSync(it))).toEqual([true, true, false]);
  await nxBnd('cache', 'prune', '--all');
  expect([...files, join(cache, 'v1/files/notes.txt')].map((it) => existsSync(it))).toEqual([
    false,
    false,
    false,
    true,
  ]);
  expect(await fetch('g:c:1')).toEqual([files[2]]);
  expect((await nxBnd('cache', 'prune', '--days', 'soon')).status).toBe(2);
});

test('doctor shows what is in use, and asks no server unless it is told to', async () => {
  const server = await repositoryServer({ authorization: 'x' });
  const cwd = tempFolder({
    'nx.json': '{}',
    '.mvn/maven.config': '-s s.xml',
    's.xml': settingsXml({
      mirrors: [{ id: 'firm', mirrorOf: '*', url: server.url }],
      servers: [{ id: 'firm', username: 'anna', password: 'hunter22' }],
    }),
  });
  const { status, stdout, stderr } = await cli(cwd, ['doctor']);
  expect([status, stderr, server.requests]).toEqual([0, '', []]);
  expect(stdout).toMatch(/^JDK +\d+.*\n[^]*^settings +.*s\.xml\n[^]*^repositories +firm {2}http.* server "firm"/m);
  const asked = await cliJson(cwd, ['doctor', '--request']);
  expect(asked).toMatchObject({ status: 1, diagnostics: [{ code: 'login-refused' }] });
  expect(stdout + JSON.stringify(asked)).not.toContain('hunter22');
});

test('doctor tells all that is wrong at once', async () => {
  const cwd = tempFolder({
    'nx.json': JSON.stringify({ plugins: [{ plugin: 'nx-bnd', options: { repositories: ['gone'] } }] }),
    'node_modules/nx/package.json': '{"version":"21.6.0"}',
    's.xml': settingsXml({ servers: [{ id: 'a', password: '${NO_SUCH_TOKEN}', trust: 'gone.pem', verify: false }] }),
  });
  const env = { JAVA_HOME: cwd, NX_BND_CACHE: join(cwd, 's.xml/cache'), HTTPS_PROXY: 'ftp://proxy.example.com' };
  const { diagnostics } = await cliJson(cwd, ['doctor', '--settings', 's.xml'], env);
  expect(diagnostics.map(({ code }) => code).join(' ')).toBe(
    'tool-version tool-version jdk-missing file-system settings-variable-unset certificate-unusable connection-unsafe settings-invalid repository-missing',
  );
});

describe('the names of files', () => {
  const build = async (names: string[], more = '') => {
    const files = Object.fromEntries(names.map((name) => [`r/${name}`, 'content']));
    const cwd = tempFolder({
      ...files,
      'm.bnd': `Bundle-SymbolicName: m\n-resourceonly: true\n-includeresource: r\n${more}`,
    });
    const { ok, diagnostics } = await cliJson(cwd, ['build', 'm.bnd', '--output', 'm.jar']);
    return {
      messages: diagnostics.map(({ message }) => message),
      entries: ok && [...(await unzip(join(cwd, 'm.jar'))).keys()],
    };
  };

  test('are composed', async () => {
    expect(await build(['e\u0301te\u0301/a', 'z'])).toEqual(await build(['\u00e9t\u00e9/a', 'z']));
  });

  (process.platform === 'linux' ? test : test.skip).each([
    [['A.txt', 'a.txt'], 'A.txt and a.txt differ only in letter case'],
    [['Doc/x', 'doc/x', 'doc/y'], 'Doc and doc differ only in letter case'],
    [['e\u0301', '\u00e9'], 'differ only in Unicode form'],
  ])('%j are refused', async (names, message) => {
    expect(await build(names)).toEqual({ entries: false, messages: [expect.stringContaining(message)] });
    expect((await build(names, '-fixupmessages: file-name-twins;is:=warning')).entries).toEqual(
      expect.arrayContaining(names),
    );
  });
});
