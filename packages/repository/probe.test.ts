import { basename, join } from 'node:path';
import { writeFiles } from '../../test-support';
import { openProbe } from '.';
import { artifact, closeServers, indexed, machine, repositoryServer, versionsXml, wanted, xml } from './test-support';

afterEach(closeServers);

const installed = (files) =>
  Object.fromEntries(Object.entries(files).map(([path, content]) => [`.m2/repository/${path}`, content]));
const classpathOf =
  (...coordinates) =>
  (it) =>
    it.classpath('listings' in it ? async () => wanted(...coordinates) : wanted(...coordinates));
const highest = (name) => (it) => it.select({ name, strategy: 'highest' });

async function setUp(files = {}, declare = (url): unknown[] => [url, `${url}/index.xml`]) {
  const server = await repositoryServer({
    files: {
      ...artifact('fixed:1', ['leaf:1']),
      ...artifact('leaf:1'),
      ...artifact('ranged:1', ['b:[1,2)']),
      ...artifact('b:1.0'),
      ...versionsXml('b', '1.0'),
      ...artifact('child:1', [], { parent: { groupId: 'g', artifactId: 'parent', version: '1-SNAPSHOT' } }),
      ...indexed('x 1.0.0'),
      'shared.bnd': 'a: 1',
    },
  });
  const repositories = declare(server.url);
  const local = { ...artifact('snap:1-SNAPSHOT'), ...artifact('parent:1-SNAPSHOT', [], { packaging: 'pom' }) };
  const { home, open } = machine({ ...installed(local), ...files }, { repositories });
  const file = join(home, 'nx-bnd.lock');
  const lock = async (...questions) => {
    const opened = open({ lock: { file } });
    for (const ask of questions) await (await ask(opened))?.file?.();
    opened.saveLock();
  };
  /** Each has an empty cache. */
  const probe = (mode?) => {
    const env = { HOME: home, USERPROFILE: home, NX_BND_CACHE: machine().cache };
    const basisOf = openProbe({ base: home, progress: false, repositories, env, lock: { file, mode } });
    server.requests.length = 0;
    return async (ask) =>
      (await basisOf(ask)).map((it) => `${it.kind} ${'path' in it ? basename(it.path) : it.what.split(', which')[0]}`);
  };
  return { server, home, lock, probe };
}

test('fixed releases rest on nothing, and only their POMs are fetched', async () => {
  const { server, probe } = await setUp();
  expect(await probe()(classpathOf('g:fixed:1'))).toEqual([]);
  expect(server.requests.filter(({ path }) => !path.includes('.pom'))).toEqual([]);
});

test.each([
  ['a range', (it) => it.fetch(wanted('g:b:[1,2)')), 'g:b:[1,2)'],
  ["a range in a dependency's POM", classpathOf('g:ranged:1'), 'g:b:[1,2)'],
  ['the highest version in Maven', highest('g:b'), 'highest g:b'],
  ['the highest version in an index', highest('x'), 'highest x'],
])('%s is untracked until the lock file pins it, and no listing is asked for', async (_, ask, name) => {
  const { server, lock, probe } = await setUp();
  await lock(classpathOf('g:b:1.0'));
  const basisOf = probe();
  expect([await basisOf(ask), await basisOf(ask)]).toEqual([[`untracked ${name}`], [`untracked ${name}`]]);
  expect(server.requests.filter(({ path }) => path.endsWith('.xml'))).toEqual([]);
  await lock(ask);
  expect(await probe()(ask)).toEqual([]);
});

test('a download is untracked until the lock file pins it', async () => {
  const { server, lock, probe } = await setUp();
  const ask = (it) => it.download(`${server.url}/shared.bnd`);
  expect(await probe()(ask)).toEqual(['untracked shared.bnd']);
  await lock(ask);
  expect(await probe()(ask)).toEqual([]);
});

test.each(['use', 'frozen'])(
  'in mode %s, just the answers that meet an installed snapshot rest on it',
  async (mode) => {
    const { lock, probe } = await setUp();
    await lock(classpathOf('g:snap:1-SNAPSHOT', 'g:child:1', 'g:fixed:1'));
    const basisOf = probe(mode);
    expect(await basisOf((it) => it.fetch(wanted('g:snap:1-SNAPSHOT')))).toEqual(['file snap-1-SNAPSHOT.jar']);
    for (const ask of [classpathOf('g:child:1'), classpathOf('g:fixed:1', 'g:child:1')])
      expect(await basisOf(ask)).toEqual(['file parent-1-SNAPSHOT.pom']);
    expect(await basisOf(classpathOf('g:fixed:1'))).toEqual([]);
  },
);

test('every answer of a listing rests on the snapshots in it', async () => {
  const { lock, probe } = await setUp({ 'list.mvn': 'g:snap:1-SNAPSHOT\ng:leaf:1' }, (url) => [
    { url, index: 'list.mvn' },
  ]);
  await lock(highest('b.snap'));
  const basisOf = probe();
  for (const ask of [highest('b.snap'), highest('b.leaf'), (it) => it.listings()])
    expect(await basisOf(ask)).toEqual(['file snap-1-SNAPSHOT.jar']);
});

test('without remotes, a range rests on its answer, and an installed release on its file', async () => {
  const { home, probe } = await setUp(installed(artifact('b:1.0')), () => []);
  const ask = (it) => it.fetch(wanted('g:b:[1,2)'));
  expect(await probe()(ask)).toEqual(['choice g:b:[1,2) is 1.0']);
  const metadata = xml({ metadata: { versioning: { versions: { version: '1.1' } } } });
  writeFiles(home, installed({ ...artifact('b:1.1'), 'g/b/maven-metadata-local.xml': metadata }));
  expect(await probe()(ask)).toEqual(['choice g:b:[1,2) is 1.1', 'file b-1.1.jar']);
});

test("a server's listing is untracked unless the lock file is frozen, and a frozen probe makes no request", async () => {
  const { server, lock, probe } = await setUp();
  await lock(classpathOf('g:ranged:1'), highest('x'));
  expect(await probe()((it) => it.listings())).toEqual([expect.stringMatching(/^untracked the listing of /)]);
  const basisOf = probe('frozen');
  for (const ask of [(it) => it.listings(), classpathOf('g:ranged:1'), highest('x')])
    expect(await basisOf(ask)).toEqual([]);
  expect(server.requests).toEqual([]);
});

test('a question that fails has an unknown basis', async () => {
  const { probe } = await setUp();
  expect(await probe('frozen')(() => Promise.reject(new Error('no')))).toEqual([expect.stringMatching(/^unknown /)]);
  expect(await probe()((it) => it.fetch(wanted('g:..:1')))).toEqual([expect.stringMatching(/^unknown .*not a Maven/)]);
});
