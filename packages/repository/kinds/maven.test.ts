import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { formatVersion, parseClauses, parseRange } from '@nx-bnd/osgi';
import { writeFiles } from '../../../test-support';
import {
  artifact,
  bundleJar,
  closeServers,
  dependency,
  failure,
  jarOf,
  machine,
  pomXml,
  repositoryServer,
  SAVED_TEXT_FORMS,
  versionsXml,
} from '../test-support';

afterEach(closeServers);

const INDEXED = 'aQute.bnd.repository.maven.provider.MavenBndRepository';
const BY_POM = 'aQute.bnd.repository.maven.pom.provider.BndPomRepository';
const all = (...parts) => Object.assign({}, ...parts.map((part) => (typeof part === 'string' ? artifact(part) : part)));

async function workspace(plugin: string, files, served) {
  const server = await repositoryServer({ files: served });
  const plugins = parseClauses(plugin.replaceAll('URL', server.url));
  const user = machine(files, { plugins, expand: (text) => text.replace('${group}', 'g') });
  const listed = async () => (await user.open().all[0].bundles()).map(({ coordinate }) => coordinate!.slice(2));
  return { server, listed, ...user };
}

describe('a .mvn index', () => {
  const SERVED = all('a:1.0', 'a:2.0', 'a:3.0', artifact('b:1.0', ['a:3.0']), {
    'g/skew/3.0/skew-3.0.jar': bundleJar('b.skew', '7.1.0.q', { 'Export-Package': 'p' }),
    'g/plain/1.5-beta/plain-1.5-beta.jar': jarOf({}),
  });
  const INDEX = '# Für alle\ng:a:2.0\n\n${group}:a:1.0  # old\ng:b:1.0\ng:skew:3.0\ng:plain:1.5-beta\n';
  const indexed = (index) => workspace(`${INDEXED};name=Firm;releaseUrl=URL`, { 'cnf/firm.mvn': index }, { ...SERVED });

  test('gives bundles their symbolic names, and limits the versions of group:artifact, as in bnd', async () => {
    const repositories = (await indexed(INDEX)).open();
    const select = async (name, strategy, range?) => {
      const found = await repositories.select({ name, strategy, range: range && parseRange(range) });
      return found && `${formatVersion(found.version)} ${basename(await found.file())}`;
    };
    expect(await select('b.a', 'lowest')).toBe('1.0.0 a-1.0.jar');
    expect(await select('b.a', 'highest')).toBe('2.0.0 a-2.0.jar');
    expect(await select('g:a', 'highest')).toBe('2.0.0 a-2.0.jar');
    expect(await select('g:a', 'lowest', '3')).toBeUndefined();
    expect(await select('b.skew', 'exact', '7.1.0.q')).toBe('7.1.0.q skew-3.0.jar');
    expect(await select('g:skew', 'lowest', '[3,4)')).toBe('3.0.0 skew-3.0.jar');
    expect(await select('g:plain', 'lowest', '[1.5,1.6)')).toBe('1.5.0.beta plain-1.5-beta.jar');
    const [, , , skew] = await repositories.all[0].bundles();
    expect(skew.resource.capabilities.at(-1)?.attributes.get('osgi.wiring.package')).toBe('p');
  });

  test.each(Object.entries(SAVED_TEXT_FORMS))('with %s', async (_, save) => {
    expect(await (await indexed(save('# é\ng:a:1.0\ng:b:1.0\n'))).listed()).toEqual(['a:1.0', 'b:1.0']);
  });

  test('with a warm cache, it opens no JAR and makes no request, until it is edited', async () => {
    const { server, listed, cache, home } = await indexed(INDEX);
    const first = await listed();
    rmSync(join(cache, 'v1/files'), { recursive: true });
    server.requests.length = 0;
    expect(await listed()).toEqual(first);
    expect(server.requests).toEqual([]);
    writeFiles(home, { 'cnf/firm.mvn': 'g:a:3.0' });
    expect(await listed()).toEqual(['a:3.0']);
  });

  test('a missing artifact is a warning at its line, until it comes; a bad line is an error', async () => {
    const { server, listed, reported, home } = await indexed('g:a:1.0\ng:late:1.0\n');
    expect(await listed()).toEqual(['a:1.0']);
    expect(reported).toMatchObject([{ code: 'listing-incomplete', file: join(home, 'cnf/firm.mvn'), line: 2 }]);
    Object.assign(server.files, artifact('late:1.0'));
    expect(await listed()).toEqual(['a:1.0', 'late:1.0']);
    writeFiles(home, { 'cnf/firm.mvn': '\n\ng:a' });
    expect(await failure(listed())).toMatchObject({ code: 'bad-coordinate', line: 3 });
  });

  test('a range and an installed snapshot are followed', async () => {
    const { server, open, home } = await indexed('g:a:[1,)\ng:s:1-SNAPSHOT');
    const versions = async () => (await open().all[0].bundles()).map(({ version }) => formatVersion(version));
    const install = (version) =>
      writeFiles(home, { '.m2/repository/g/s/1-SNAPSHOT/s-1-SNAPSHOT.jar': bundleJar('s', version) });
    Object.assign(server.files, versionsXml('a', '1.0'));
    install('1.0.0.early');
    expect(await versions()).toEqual(['1.0.0', '1.0.0.early']);
    install('1.0.0.later');
    expect(await versions()).toEqual(['1.0.0', '1.0.0.later']);
    Object.assign(server.files, versionsXml('a', '1.0', '2.0'));
    expect(await versions()).toEqual(['2.0.0', '1.0.0.later']);
  });

  test('a JAR that is replaced in a repository in a folder is read again', async () => {
    const path = 'm/g/a/1/a-1.jar';
    const { open, home } = machine(
      { list: 'g:a:1', [path]: bundleJar('old', '1') },
      { repositories: [{ url: 'm', index: 'list' }] },
    );
    expect(await open().find('old')).toHaveLength(1);
    writeFiles(home, { [path]: bundleJar('newer', '1') });
    expect(await open().find('newer')).toHaveLength(1);
  });

  test('in nx.json it must exist, and on a server it gets no macros', async () => {
    const { url } = await repositoryServer({ files: { 'list.mvn': '${group}:a:1.0' } });
    const find = (index) =>
      machine({}, { repositories: [{ url, index }], expand: () => 'g:a:1.0' })
        .open()
        .find('a');
    expect((await failure(find('absent.mvn'))).code).toBe('repository-missing');
    expect((await failure(find(`${url}/list.mvn`))).code).toBe('bad-coordinate');
  });

  test('an absence in the lock file holds until that is updated', async () => {
    const { server, open, home, reported } = await indexed('g:late:1.0');
    const lock = { file: join(home, 'nx-bnd.lock') };
    const first = open({ lock });
    await first.find('b.late');
    first.saveLock();
    Object.assign(server.files, artifact('late:1.0'));
    expect(await open({ lock }).find('b.late')).toEqual([]);
    expect(reported.at(-1)?.help).toContain('lock --update');
    expect(await open({ lock: { ...lock, mode: 'update' } }).find('b.late')).toHaveLength(1);
  });

  test('source= lists artifacts too, and snapshots come from snapshotUrl only', async () => {
    const served = { 'r/g/a/1/a-1.jar': bundleJar('a', '1'), 's/g/a/2-SNAPSHOT/a-2-SNAPSHOT.jar': bundleJar('a', '2') };
    const plugin = `${INDEXED};releaseUrl=URL/r;snapshotUrl=URL/s/;source="g:a:1 g:a:2-SNAPSHOT"`;
    const { server, listed } = await workspace(plugin, {}, served);
    expect(await listed()).toEqual(['a:1', 'a:2-SNAPSHOT']);
    expect(server.requests.filter(({ path }) => path.startsWith('r/') === path.includes('SNAPSHOT'))).toEqual([]);
  });
});

describe('a POM', () => {
  const SERVED = all(
    artifact('top:1', [
      'c:1',
      'r:1 runtime',
      'p:1 provided',
      't:1 test',
      'o:1 optional',
      'x:1',
      'two:2',
      'range:[1,3)',
      'gone:1 optional',
    ]),
    versionsXml('range', '1', '2'),
    ...['c', 'r', 'p', 't', 'o', 'x', 'two', 'range', 'managed'].map((name) => `${name}:1`),
    ...['two:2', 'range:2'],
  );
  const managed = { dependencyManagement: { dependencies: { dependency: dependency('managed:1') } } };
  const POM = { 'cnf/pom.xml': pomXml('root:1', ['top:1 -x', 'two:1', 'p:1 provided', 't:1 test'], managed) };
  const CLOSURE = ['c:1', 'o:1', 'r:1', 'range:2', 'top:1', 'two:1', 'two:2', 'x:1'];

  test.each([
    ['pom=cnf/pom.xml', CLOSURE],
    ['pom=cnf/pom.xml;transitive=false', ['top:1', 'two:1']],
    ['pom=cnf/pom.xml;transitive=false;dependencyManagement=true', ['managed:1', 'top:1', 'two:1']],
    ['revision=g:top:1', CLOSURE.filter((it) => it !== 'two:1')],
  ])('with %s lists what it does in bnd', async (attributes, expected) => {
    const { listed, reported } = await workspace(`${BY_POM};name=P;releaseUrls=URL;${attributes}`, POM, SERVED);
    expect(await listed()).toEqual(expected);
    expect(reported).toEqual([]);
  });

  test('its parent beside it and the environment are followed', async () => {
    const parentWith = (name) => ({ 'pom.xml': pomXml('parent:1', [name]) });
    const files = {
      ...parentWith('c:1'),
      'cnf/pom.xml': pomXml('root:1', ['two:${env.TWO}'], { parent: dependency('parent:1') }),
    };
    const { open, home } = await workspace(`${BY_POM};releaseUrls=URL;pom=cnf/pom.xml`, files, SERVED);
    const listed = async (TWO) => (await open({ env: { TWO } }).all[0].bundles()).map(({ coordinate }) => coordinate);
    expect(await listed('1')).toEqual(['g:c:1', 'g:two:1']);
    expect(await listed('2')).toEqual(['g:c:1', 'g:two:2']);
    writeFiles(home, parentWith('r:1'));
    expect(await listed('2')).toEqual(['g:r:1', 'g:two:2']);
  });

  test('one that is missing, and a query, are refused', async () => {
    const { listed } = await workspace(`${BY_POM};releaseUrls=URL;pom=absent.xml`, {}, {});
    expect((await failure(listed())).code).toBe('repository-missing');
    expect((await failure((await workspace(`${BY_POM};query="q=x"`, {}, {})).open)).help).toContain(
      'query= is not supported',
    );
  });
});
