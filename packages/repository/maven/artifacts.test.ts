import { existsSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { listFiles } from '@nx-bnd/files';
import { parseRange } from '@nx-bnd/osgi';
import { tempFolder, writeFiles } from '../../../test-support';
import {
  artifact,
  closeServers,
  digest,
  failure,
  jarOf,
  machine,
  repositoryServer,
  settingsXml,
  versionsXml,
  wanted,
  xml,
} from '../test-support';

afterEach(closeServers);

const JAR = 'g/a/1.0/a-1.0.jar';
const inFolder = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([path, it]) => [`${folder}/${path}`, it]));
const cachedFiles = (cache) =>
  existsSync(cache) ? listFiles(cache).filter((path) => path.startsWith('v1/files/')) : [];

async function served(options, files = {}) {
  const server = await repositoryServer({ files: artifact('a:1.0'), ...options });
  const user = machine(files, { repositories: [server.url] });
  return {
    server,
    ...user,
    fetch: async (text = 'g:a:1.0', more = {}) => (await user.open(more).fetch(wanted(text)))[0],
  };
}

describe('releases', () => {
  test('a download enters the cache under its SHA-256, and is not asked for again', async () => {
    const { server, cache, fetch } = await served({});
    const { file } = await fetch();
    expect(file).toBe(join(cache, 'v1/files', digest('sha256', server.files[JAR]), 'a-1.0.jar'));
    expect(readFileSync(file)).toEqual(server.files[JAR]);
    expect((await fetch()).file).toBe(file);
    expect(server.requests.map((it) => it.path).sort()).toEqual([JAR, `${JAR}.sha1`]);
  });

  test('a classifier and an extension name the file', async () => {
    const files = { 'x/y/a/1.0/a-1.0-linux.tar.gz': 'packed', 'x/y/a/1.0/a-1.0-sources.jar': jarOf({}) };
    const { fetch } = await served({ files });
    expect(readFileSync((await fetch('x.y:a:tar.gz:linux:1.0')).file, 'utf8')).toBe('packed');
    expect(basename((await fetch('x.y:a:jar:sources:1.0')).file)).toBe('a-1.0-sources.jar');
  });

  test('the local repository comes first, unless it holds a login page', async () => {
    const { server, home, fetch } = await served({}, { 'm2/g/a/1.0/a-1.0.jar': jarOf({}, 'local') });
    writeFiles(home, { '.m2/settings.xml': settingsXml({ localRepository: '${user.home}/m2' }) });
    expect((await fetch()).file).toBe(join(home, 'm2', JAR));
    expect(server.requests).toEqual([]);
    writeFiles(home, { [`m2/${JAR}`]: '<html><body>Log in</body></html>' });
    expect(readFileSync((await fetch()).file)).toEqual(server.files[JAR]);
  });

  test('a 404 and a 401 move on to the next repository, and the 401 is shown if none has the file', async () => {
    const [empty, locked] = [await repositoryServer(), await repositoryServer({ authorization: 'x' })];
    const { server, fetch } = await served({});
    expect((await failure(fetch('g:a:1.0', { repositories: [locked.url, empty.url] }))).code).toBe('login-refused');
    await fetch('g:a:1.0', { repositories: [locked.url, empty.url, server.url] });
    expect(empty.requests.map((it) => it.path)).toContain(JAR);
  });

  test('all that are missing are named at once, with where they were looked for', async () => {
    const { server, open, cache } = await served({});
    const place = { file: '/p/bnd.bnd', line: 3 };
    const fault = await failure(open().fetch([{ coordinate: 'g:x:1', place }, ...wanted('g:a:1.0', 'g:y:[1,2)')]));
    expect(fault).toMatchObject({ code: 'artifact-not-found', message: 'cannot find g:x:1 and 1 more', ...place });
    expect(fault.details).toEqual(expect.arrayContaining(['g:y:[1,2)', expect.stringContaining(server.url)]));
    expect(cachedFiles(cache)).toHaveLength(1);
  });

  test('a repository in a folder is used in place, offline too, and its checksums count', async () => {
    const folder = tempFolder(inFolder('my répo', artifact('a:1.0')));
    const { fetch } = await served({});
    const options = {
      repositories: ['http://127.0.0.1:1', pathToFileURL(join(folder, 'my répo')).href],
      offline: true,
    };
    expect((await fetch('g:a:1.0', options)).file).toBe(join(folder, 'my répo', JAR));
    writeFiles(folder, { [`my répo/${JAR}.sha1`]: '0'.repeat(40) });
    expect((await failure(fetch('g:a:1.0', options))).code).toBe('checksum-mismatch');
  });

  test('offline, the cache serves and the server is left alone', async () => {
    const { server, home, fetch } = await served({ files: { ...artifact('a:1.0'), ...artifact('b:1.0') } });
    await fetch();
    server.requests.length = 0;
    await fetch('g:a:1.0', { offline: true });
    expect((await failure(fetch('g:b:1.0', { offline: true }))).code).toBe('offline');
    writeFiles(home, { '.m2/settings.xml': settingsXml({ offline: true }) });
    expect((await failure(fetch('g:b:1.0'))).code).toBe('offline');
    expect(server.requests).toEqual([]);
  });

  test('with no repository and no mvn, it says how to add one', async () => {
    const fault = await failure(machine().open().fetch(wanted('g:a:1.0')));
    expect(fault).toMatchObject({ code: 'no-repository', help: expect.stringContaining('"repositories"') });
  });

  test.each([
    '..:a:1',
    'g:../a:1',
    'g:a:../../1',
    'g:a:jar:../x:1',
    'g/h:a:1',
    'g:a\\b:1',
    'g:a',
    'g:a:[1',
    'g:a:${v}',
  ])('%s is refused before any request', async (text) => {
    const { server, fetch } = await served({});
    expect((await failure(fetch(text))).code).toBe('bad-coordinate');
    expect(server.requests).toEqual([]);
  });
});

describe('what never enters the cache', () => {
  const good = artifact('a:1.0')[JAR] as Buffer;
  const inManifest = good.indexOf('MANIFEST.MF') + 30;
  const flipped = Buffer.from(good).fill(0x55, inManifest, inManifest + 4);
  const PAGE = '\n<!DOCTYPE html>\n<html><form>Sign in</form></html>';
  const noChecksums = (request, response) => /\.(sha\d+|md5)$/.test(request.url) && !!response.writeHead(404).end();
  const cut = (request, response) =>
    request.url.endsWith('.jar') &&
    response.writeHead(200, { 'content-length': good.length }).write(good.subarray(0, 50), () => response.destroy());

  test.each([
    ['a wrong file', 'checksum-mismatch', { files: { [JAR]: jarOf({}), [`${JAR}.sha1`]: digest('sha1', good) } }],
    ['a cut reply', 'connection-failed', { intercept: cut }],
    [
      'a cut file with no checksum',
      'download-damaged',
      { files: { [JAR]: good.subarray(0, 99) }, intercept: noChecksums },
    ],
    ['a damaged file with no checksum', 'download-damaged', { files: { [JAR]: flipped }, intercept: noChecksums }],
    ['a login page', 'login-page', { intercept: (_, response) => !!response.end(PAGE) }],
    ['a login page with its own checksum', 'login-page', { files: { [JAR]: PAGE } }],
  ])('%s', async (_, code, options) => {
    const { cache, fetch } = await served(options);
    expect((await failure(fetch())).code).toBe(code);
    expect(cachedFiles(cache)).toEqual([]);
  });

  test('a login form in JSON, in place of a POM or metadata', async () => {
    const { cache, fetch } = await served({ intercept: (_, response) => !!response.end('{"login":"/sso"}') });
    expect((await failure(fetch('g:a:pom:1.0'))).code).toBe('xml-syntax');
    expect((await failure(fetch('g:a:[1,2)'))).code).toBe('xml-syntax');
    expect(cachedFiles(cache)).toEqual([]);
  });

  test('damage on the way is mended by a second try', async () => {
    let tries = 0;
    const { fetch } = await served({
      intercept: (request, response) => request.url.endsWith('.jar') && tries++ === 0 && !!response.end(flipped),
    });
    expect(readFileSync((await fetch()).file)).toEqual(good);
  });

  test('damage in the cache is noticed and mended', async () => {
    const { fetch } = await served({});
    const { file } = await fetch();
    writeFileSync(file, flipped);
    utimesSync(file, 0, 0);
    expect(readFileSync((await fetch()).file)).toEqual(good);
  });

  test.each([
    ['sha1', (hex) => `${hex.toUpperCase()}  a-1.0.jar\r\n`],
    ['sha1', (hex) => `SHA1(a-1.0.jar)= ${hex}\n`],
    ['sha256', (hex) => hex],
    ['sha512', (hex) => `\uFEFF${hex}`],
    ['md5', (hex) => hex],
  ])('a .%s file is understood', async (algorithm, form) => {
    const files = { [JAR]: good, [`${JAR}.sha1`]: '', [`${JAR}.${algorithm}`]: form(digest(algorithm, 'other')) };
    expect((await failure((await served({ files })).fetch())).code).toBe('checksum-mismatch');
  });

  test('a file with no checksum is taken with a warning', async () => {
    const { fetch, reported } = await served({ intercept: noChecksums });
    await fetch();
    expect(reported).toMatchObject([{ severity: 'warning', code: 'checksum-missing' }]);
  });
});

describe('ranges and snapshots', () => {
  const releases = (...versions) =>
    Object.assign(versionsXml('a', ...versions), ...versions.map((it) => artifact(`a:${it}`)));
  const FOLDER = 'g/a/2.0-SNAPSHOT';
  const build = (stamp, number) => ({
    [`${FOLDER}/a-2.0-${stamp}-${number}.jar`]: jarOf({}, stamp),
    [`${FOLDER}/maven-metadata.xml`]: xml({
      metadata: {
        versioning: { snapshot: { timestamp: stamp, buildNumber: number }, lastUpdated: stamp.replace('.', '') },
      },
    }),
  });

  test('a range takes the highest version of all repositories, in the order of Maven', async () => {
    const other = await repositoryServer({ files: releases('1.10', '1.10-rc1') });
    const { server, fetch } = await served({ files: releases('1.9', '2.0') });
    expect((await fetch('g:a:[1,2.0)', { repositories: [server.url, other.url] })).coordinate).toBe('g:a:1.10');
  });

  test('metadata is revalidated by its ETag, and its copy serves when the server is gone', async () => {
    const { server, fetch, reported } = await served({ files: releases('1.0') });
    await fetch('g:a:[1,)');
    await fetch('g:a:[1,)');
    expect(server.requests.filter((it) => it.path.endsWith('.xml')).map((it) => it.status)).toEqual([200, 304]);
    Object.assign(server.files, releases('1.0', '1.1'));
    expect((await fetch('g:a:[1,)')).coordinate).toBe('g:a:1.1');
    server.close();
    expect((await fetch('g:a:[1,)')).coordinate).toBe('g:a:1.1');
    expect(reported).toMatchObject([{ code: 'stale-copy' }]);
  });

  test('or by its date', async () => {
    const [date, files] = ['Mon, 01 Jan 2024 00:00:00 GMT', releases('1.0')];
    const asked = [];
    const { fetch } = await served({
      files,
      intercept: (request, response) => {
        if (!request.url.endsWith('.xml')) return false;
        asked.push(request.headers['if-modified-since']);
        return !!response
          .writeHead(asked.at(-1) ? 304 : 200, { 'last-modified': date })
          .end(files['g/a/maven-metadata.xml']);
      },
    });
    await fetch('g:a:[1,)');
    expect((await fetch('g:a:[1,)')).coordinate).toBe('g:a:1.0');
    expect(asked).toEqual([undefined, date]);
  });

  test('versions in metadata cannot lead out of the repository', async () => {
    const { open } = await served({ files: versionsXml('a', '1.0', '9/../../../x') });
    expect((await open().find('g:a')).map((it) => it.coordinate)).toEqual(['g:a:1.0']);
  });

  test('group:artifact is selected by an OSGi range, and a snapshot only on request', async () => {
    const { open } = await served({ files: releases('1.0-rc1', '1.0', '1.5', '2.0-SNAPSHOT') });
    const select = async (strategy, range?) =>
      (await open().select({ name: 'g:a', strategy, range: range && parseRange(range) }))?.coordinate;
    expect(await select('highest')).toBe('g:a:1.5');
    expect(await select('lowest', '1.0')).toBe('g:a:1.0');
    expect(await select('exact', '2.0.0.SNAPSHOT')).toBe('g:a:2.0-SNAPSHOT');
    expect(await select('lowest', '3')).toBeUndefined();
  });

  test('a snapshot is its last build, or the installed one if that is newer', async () => {
    const { server, home, fetch } = await served({ files: build('20260101.120000', 1) });
    const name = async () => basename((await fetch('g:a:2.0-SNAPSHOT')).file);
    expect(await name()).toBe('a-2.0-20260101.120000-1.jar');
    writeFiles(join(home, '.m2/repository', FOLDER), {
      'a-2.0-SNAPSHOT.jar': jarOf({}),
      'maven-metadata-local.xml': xml({ metadata: { versioning: { lastUpdated: '20260102000000' } } }),
    });
    expect(await name()).toBe('a-2.0-SNAPSHOT.jar');
    Object.assign(server.files, build('20260103.120000', 2));
    expect(await name()).toBe('a-2.0-20260103.120000-2.jar');
    expect(basename((await fetch('g:a:2.0-20260101.120000-1')).file)).toBe('a-2.0-20260101.120000-1.jar');
  });

  test('each classifier of a snapshot has its own build', async () => {
    const snapshotVersion = [
      { extension: 'jar', value: '2.0-20260103.120000-2' },
      { extension: 'jar', classifier: 'tests', value: '2.0-20260101.120000-1' },
    ];
    const files = {
      [`${FOLDER}/maven-metadata.xml`]: xml({ metadata: { versioning: { snapshotVersions: { snapshotVersion } } } }),
      [`${FOLDER}/a-2.0-20260101.120000-1-tests.jar`]: jarOf({}),
    };
    const { file } = await (await served({ files })).fetch('g:a:jar:tests:2.0-SNAPSHOT');
    expect(basename(file)).toBe('a-2.0-20260101.120000-1-tests.jar');
  });

  test('a snapshot with no time stamp follows the server', async () => {
    const path = `${FOLDER}/a-2.0-SNAPSHOT.jar`;
    const { server, fetch } = await served({ files: { [path]: jarOf({}, 'old') } });
    await fetch('g:a:2.0-SNAPSHOT');
    server.files[path] = jarOf({}, 'new');
    expect(readFileSync((await fetch('g:a:2.0-SNAPSHOT')).file)).toEqual(server.files[path]);
  });
});
