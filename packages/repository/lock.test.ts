import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { writeFiles } from '../../test-support';
import {
  artifact,
  closeServers,
  digest,
  failure,
  indexed,
  jarOf,
  machine,
  repositoryServer,
  versionsXml,
  wanted,
  xml,
} from './test-support';

afterEach(closeServers);

async function locked() {
  const snapshot = { timestamp: '20260101.120000', buildNumber: 1 };
  const server = await repositoryServer({
    files: {
      ...artifact('a:1.0', ['b:[1,2)', 'nopom:1']),
      ...artifact('b:1.0'),
      ...versionsXml('b', '1.0'),
      ...artifact('listed:1.0'),
      ...indexed('x 1.0.0'),
      'g/nopom/1/nopom-1.jar': jarOf({}),
      'g/s/1-SNAPSHOT/maven-metadata.xml': xml({ metadata: { versioning: { snapshot } } }),
      'g/s/1-SNAPSHOT/s-1-20260101.120000-1.jar': jarOf({}, 's'),
      'shared.bnd': 'a: 1',
    },
  });
  const repositories = [{ url: server.url, index: 'list.mvn' }, `${server.url}/index.xml`];
  const user = machine({ 'list.mvn': 'g:listed:1.0' }, { repositories });
  const file = join(user.home, 'nx-bnd.lock');
  const open = (mode?) => user.open({ lock: { file, mode } });
  /** One of each thing that a build asks for. */
  const build = async (mode?, save = false) => {
    const opened = open(mode);
    const highest = async (name) => (await opened.select({ name, strategy: 'highest' }))?.file();
    const maven = [...(await opened.classpath(wanted('g:a:1.0'))), ...(await opened.fetch(wanted('g:s:1-SNAPSHOT')))];
    const others = [await highest('x'), await highest('b.listed'), await highest('g:b'), await highest('absent')];
    const includes = [
      await opened.download(`${server.url}/shared.bnd`),
      await opened.download(`${server.url}/absent.bnd`),
    ];
    if (save) opened.saveLock();
    return [...maven.map((it) => it.file), ...others, ...includes].flatMap((path) => (path ? basename(path) : []));
  };
  const first = await build('use', true);
  server.requests.length = 0;
  const publishMore = () =>
    Object.assign(server.files, artifact('b:1.5'), versionsXml('b', '1.0', '1.5'), indexed('x 1.0.0', 'x 2.0.0'));
  return { ...user, server, file, open, build, first, publishMore };
}

test('it records each choice and digest, and no address', async () => {
  const { file, server, build, open } = await locked();
  const text = readFileSync(file, 'utf8');
  const { lockVersion, choices, sha256 } = JSON.parse(text);
  expect(lockVersion).toBe(1);
  expect(choices).toMatchObject({
    'g:b:[1,2)': '1.0',
    'g:s:1-SNAPSHOT': '1-20260101.120000-1',
    'highest x': '1.0.0',
    'g:nopom:pom:1': 'none',
  });
  expect(sha256).toMatchObject({
    'g:a:1.0': digest('sha256', server.files['g/a/1.0/a-1.0.jar']),
    'g:a:pom:1.0': digest('sha256', server.files['g/a/1.0/a-1.0.pom']),
    'x@1.0.0': digest('sha256', server.files['jars/x-1.0.0.jar']),
  });
  expect(['shared', 'absent', 'other'].map((it) => open().isPinned(`${server.url}/${it}.bnd`))).toEqual([
    true,
    true,
    false,
  ]);
  expect(text).not.toMatch(/127\.0\.0\.1|http/);
  await build('use', true);
  expect(readFileSync(file, 'utf8')).toBe(text);
});

test.each(['use', 'frozen'])(
  'in mode %s, a warm cache makes no request, and a cold one gets the same',
  async (mode) => {
    const { server, build, first, publishMore, cache } = await locked();
    publishMore();
    expect(await build(mode)).toEqual(first);
    expect(server.requests).toEqual([]);
    rmSync(cache, { recursive: true });
    expect(await build(mode)).toEqual(first);
  },
);

test('an update takes the new versions, drops the old, and keeps the line ends', async () => {
  const { file, build, publishMore } = await locked();
  writeFileSync(file, readFileSync(file, 'utf8').replaceAll('\n', '\r\n'));
  publishMore();
  expect(await build('update', true)).toEqual(expect.arrayContaining(['b-1.5.jar', 'x-2.0.0.jar']));
  expect(readFileSync(file, 'utf8')).not.toMatch(/x@1|[^\r]\n/);
});

test('an edit of the index counts at once, but not when frozen', async () => {
  const { server, home, build } = await locked();
  Object.assign(server.files, artifact('listed:2.0'));
  writeFiles(home, { 'list.mvn': 'g:listed:2.0' });
  expect(await build('use')).toContain('listed-2.0.jar');
  expect(await failure(build('frozen'))).toMatchObject({
    code: 'lock-outdated',
    message: expect.stringContaining('g:listed:2.0'),
  });
});

test('frozen, with no lock file, nothing is fetched', async () => {
  const { server, file, build } = await locked();
  rmSync(file);
  expect((await failure(build('frozen'))).code).toBe('lock-outdated');
  expect(server.requests).toEqual([]);
});

test.each(['g/a/1.0/a-1.0.jar', 'g/listed/1.0/listed-1.0.jar', 'jars/x-1.0.0.jar', 'shared.bnd'])(
  'other bytes for %s are refused',
  async (path) => {
    const { server, build, cache } = await locked();
    server.files[path] = jarOf({}, 'replaced');
    rmSync(cache, { recursive: true });
    expect(await failure(build())).toMatchObject({
      code: 'checksum-mismatch',
      help: expect.stringContaining('lock --update'),
    });
  },
);

test('frozen mode lets the resolver fetch what no build uses', async () => {
  const { open, publishMore } = await locked();
  publishMore();
  const bundles = await open('frozen').all[1].bundles();
  expect(basename(await bundles[1].file())).toBe('x-2.0.0.jar');
});

test('a local file that differs gives way to the pinned one', async () => {
  const { server, home, open } = await locked();
  writeFiles(home, { '.m2/repository/g/a/1.0/a-1.0.jar': jarOf({}, 'installed') });
  const [{ file }] = await open().fetch(wanted('g:a:1.0'));
  expect(readFileSync(file)).toEqual(server.files['g/a/1.0/a-1.0.jar']);
});

test('several sets of repositories save one file', async () => {
  const { open, file } = await locked();
  const [one, other] = [open(), open()];
  await Promise.all([one.fetch(wanted('g:a:1.0')), other.fetch(wanted('g:b:1.0'))]);
  expect(one.saveLock([other])).toEqual({ changed: true, artifacts: 2 });
  expect(Object.keys(JSON.parse(readFileSync(file, 'utf8')).sha256)).toEqual(['g:a:1.0', 'g:b:1.0']);
});

test.each([
  ['{"lockVersion": 2}', 'lock-version'],
  ['{\n<<<<<<< ours\n', 'lock-invalid'],
  ['null', 'lock-invalid'],
  ['{"lockVersion": 1, "sha256": {"g:a:1.0": "../../x"}}', 'lock-invalid'],
  ['{"lockVersion": 1, "choices": {"g:a:[1,2)": "../../x"}}', 'bad-coordinate'],
])('%j is refused', async (text, code) => {
  const { home, open } = machine({ lock: text });
  expect((await failure(open({ lock: { file: join(home, 'lock') } }).fetch(wanted('g:a:[1,2)')))).code).toBe(code);
});
