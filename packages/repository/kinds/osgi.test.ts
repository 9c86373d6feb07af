import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { isInside } from '@nx-bnd/files';
import { formatVersion, parseClauses, parseRange, parseVersion } from '@nx-bnd/osgi';
import { writeFiles } from '../../../test-support';
import { fuzz } from '../../../test-support/fuzz';
import { describeRepositories, readIndex, search } from '..';
import {
  bundleJar,
  closeServers,
  failure,
  indexed,
  indexXml,
  jarOf,
  machine,
  repositoryServer,
  resourceXml,
  SAVED_FORMS,
  settingsXml,
} from '../test-support';

afterEach(closeServers);

const named = (artifacts) => artifacts.map(({ name, version }) => `${name} ${formatVersion(version)}`);

describe('reading an index', () => {
  const INDEX = indexXml(
    resourceXml('café', '1.2.3', 'a.jar').replace(
      '</resource>',
      `<requirement namespace="osgi.wiring.package"><directive name="filter" value="(&amp;(a=1)(b&gt;=&#50;))"/></requirement>
      <capability namespace="x">
        <attribute name="size" value="7" type="Long"/><attribute name="names" value="a,b\\,c" type="List&lt;String&gt;"></attribute>
        <directive name="uses" value="p>q"/>
      </capability></resource>`,
    ),
    '<resource/><referral url="more.xml"/>',
  );
  const read = (content) => readIndex(Buffer.from(content), 'index.xml');

  test('types, references and referrals', () => {
    const { name, entries, referrals } = read(INDEX);
    expect([name, referrals]).toEqual(['test', ['more.xml']]);
    expect(entries).toMatchObject([
      { url: 'a.jar', resource: { symbolicName: 'café', version: parseVersion('1.2.3') } },
    ]);
    const { capabilities, requirements } = entries[0].resource;
    expect(Object.fromEntries(capabilities[2].attributes)).toEqual({ size: 7n, names: ['a', 'b,c'] });
    expect([capabilities[2].directives.get('uses'), requirements[0].directives.get('filter')]).toEqual([
      'p>q',
      '(&(a=1)(b>=2))',
    ]);
  });

  test.each([...Object.entries(SAVED_FORMS), ['gzip', gzipSync]])('with %s', (_, save) => {
    expect(read(save(INDEX))).toEqual(read(INDEX));
  });

  test('entities are not expanded', () => {
    const { entries } = read(`<!DOCTYPE r [<!ENTITY e SYSTEM "index.xml">]>${indexXml(resourceXml('&e;', '1', 'a'))}`);
    expect(entries[0].resource.symbolicName).toBe('&e;');
  });

  test.each([
    ['cut short', INDEX.slice(0, -20), 'xml-syntax'],
    ['curly quotes', INDEX.replace('"x"', '“x”'), 'xml-syntax'],
    ['deep nesting', `<repository>${'<a>'.repeat(1e5)}`, 'xml-syntax'],
    ['a cut gzip', gzipSync(INDEX).subarray(0, 50), 'index-invalid'],
    ['another root', '<project/>', 'index-invalid'],
    ['a bad number', INDEX.replace('"7"', '"seven"'), 'attribute-type'],
  ])('%s is refused', async (_, content, code) => {
    expect(await failure(() => read(content))).toMatchObject({ code, file: 'index.xml' });
  });

  test('mutations give an index or a diagnostic', async () => {
    const outcomes = await fuzz([INDEX, SAVED_FORMS.comments(INDEX), SAVED_FORMS['a document type'](INDEX)], read);
    expect(outcomes.results).toBeGreaterThan(0);
  });
});

describe('an index on a server', () => {
  async function served(files, attributes = '', options = {}) {
    const server = await repositoryServer({ files, ...options });
    const plugins = parseClauses(
      `aQute.bnd.repository.osgi.OSGiRepository;name=R;locations=${server.url}/index.xml;${attributes}`,
    );
    const user = machine({}, { plugins });
    return { server, ...user, file: async () => (await user.open().all[0].bundles())[0].file() };
  }

  test('is revalidated, and its bundles are fetched only on demand, once', async () => {
    const { server, open } = await served(indexed('a 2.0.0', 'a 1.0.0', 'b 1.0.0'));
    expect(named(await open().find('a'))).toEqual(['a 1.0.0', 'a 2.0.0']);
    const select = async () =>
      (await open().select({ name: 'a', range: parseRange('1.5'), strategy: 'lowest' }))!.file();
    expect(readFileSync(await select())).toEqual(server.files['jars/a-2.0.0.jar']);
    await select();
    const seen = server.requests.map(({ path, status }) => `${status} ${path}`);
    expect(seen).toEqual(['200 index.xml', '304 index.xml', '200 jars/a-2.0.0.jar', '304 index.xml']);
  });

  test('max.stale spares the request', async () => {
    const { server, open } = await served(indexed('a 1.0.0'), 'max.stale=3600');
    await open().find('a');
    await open().find('a');
    expect(server.requests).toHaveLength(1);
  });

  test('referrals and redirects move the base, and circles end', async () => {
    const files = {
      'v2/index.xml': indexXml('<referral url="sub/index.xml.gz"/>'),
      'v2/sub/index.xml.gz': gzipSync(indexXml(resourceXml('a', '1', 'a%20b.jar'), '<referral url="../index.xml"/>')),
      'v2/sub/a b.jar': jarOf({}),
    };
    const intercept = ({ url }, response) =>
      url === '/index.xml' && !!response.writeHead(301, { location: '/v2/index.xml' }).end();
    const { file } = await served(files, '', { intercept });
    for (const path of [await file(), await file()]) expect(readFileSync(path)).toEqual(files['v2/sub/a b.jar']);
  });

  test('a file that is not the listed one is refused', async () => {
    const { file } = await served({ ...indexed('a 1.0.0'), 'jars/a-1.0.0.jar': jarOf({}) });
    expect((await failure(file())).code).toBe('checksum-mismatch');
  });

  test('a name cannot write outside the cache, nor an address read this machine', async () => {
    const { file, server, cache } = await served({
      'index.xml': indexXml(resourceXml('../../../../../x', '1', 'a')),
      a: jarOf({}),
    });
    expect(isInside(join(cache, 'v1/files'), await file())).toBe(true);
    server.files['index.xml'] = indexXml(resourceXml('a', '1', pathToFileURL(__filename).href));
    expect((await failure(file())).code).toBe('bad-address');
  });

  test("the repository's login is not sent to a server that its index refers to", async () => {
    const other = await repositoryServer({ files: { a: jarOf({}) } });
    const { file, home } = await served({ 'index.xml': indexXml(resourceXml('a', '1', `${other.url}/a`)) }, '', {
      authorization: 'Bearer token-5',
    });
    writeFiles(home, { '.m2/settings.xml': settingsXml({ servers: [{ id: 'R', password: 'token-5' }] }) });
    await file();
    expect(other.requests[0].headers.authorization).toBeUndefined();
  });

  test('a missing index is an error', async () => {
    expect((await failure((await served({})).file())).code).toBe('repository-missing');
  });
});

describe('on this machine', () => {
  test('an index gives its files in place, and reads no connection settings', async () => {
    const { home, open } = machine(
      { ...indexed('a 1.0.0'), '.m2/settings.xml': 'broken' },
      { repositories: ['index.xml'] },
    );
    const [bundle] = await open().find('a');
    expect([bundle.localFile, await bundle.file()]).toEqual(Array(2).fill(join(home, 'jars/a-1.0.0.jar')));
  });

  test("bnd's resources for multi-release JARs are for the resolver only", async () => {
    const type = '<attribute name="type" value="bnd.synthetic"/></capability>';
    const index = indexXml(resourceXml('a__9', '1', 'urn:osgi-bnd-mrj:a').replace('</capability>', type));
    const repositories = machine({ 'index.xml': index }, { repositories: ['index.xml'] }).open();
    expect((await repositories.all[0].bundles()).map(({ localFile }) => localFile)).toEqual([undefined]);
    expect([await repositories.find('a__9'), await search(repositories.all, 'a')]).toEqual([[], []]);
  });

  test('a folder knows bundles by their manifests, and JARs by the layout of FileRepo', async () => {
    const files = {
      'lib/x.jar': bundleJar('a', '1.1'),
      'lib/plain/plain-2.0.0.jar': jarOf({}),
      'lib/bad.jar': 'no ZIP',
      'lib/.cache/y.jar': bundleJar('a', '9'),
    };
    const { open, reported } = machine(files, { repositories: ['lib', 'not yet'] });
    const repositories = open();
    expect(named([...(await repositories.find('a')), ...(await repositories.find('plain'))])).toEqual([
      'a 1.1.0',
      'plain 2.0.0',
    ]);
    expect(named(await repositories.all[0].bundles())).toEqual(['a 1.1.0']);
    expect(reported).toMatchObject([{ code: 'bundle-unreadable' }]);
  });

  test('a strict search passes over nothing', async () => {
    const { open } = machine(
      { 'good/a.jar': bundleJar('a', '1'), 'bad/a.jar': 'no ZIP' },
      { repositories: ['good', 'bad', 'unreleased', '../absent'] },
    );
    const repositories = open();
    expect(await repositories.find('a')).toHaveLength(1);
    const strictlyIn = (name) => repositories.find('a', [name], { strict: true });
    expect(await strictlyIn('good')).toHaveLength(1);
    expect(await failure(strictlyIn('bad'))).toMatchObject({ code: 'bundle-unreadable', severity: 'error' });
    expect(await strictlyIn('unreleased')).toEqual([]);
    expect((await failure(strictlyIn('absent'))).code).toBe('repository-missing');
  });

  test('a large folder notices a changed JAR', async () => {
    const jars = Array.from({ length: 12 }, (_, n) => [`lib/${n}.jar`, bundleJar(`b${n}`, '1')]);
    const { open, home } = machine(Object.fromEntries(jars), { repositories: ['lib'] });
    expect(named(await open().find('b3'))).toEqual(['b3 1.0.0']);
    writeFiles(home, { 'lib/3.jar': bundleJar('b3', '2.0.1') });
    expect(named([...(await open().find('b3')), ...(await open().find('b4'))])).toEqual(['b3 2.0.1', 'b4 1.0.0']);
  });

  test('the first repository wins among equal versions, and a selection may name others', async () => {
    const { open } = machine(
      { 'one/a.jar': bundleJar('a', '1'), 'two/a.jar': bundleJar('a', '1') },
      { repositories: ['one', 'two'] },
    );
    expect((await open().select({ name: 'a', strategy: 'highest' }))?.repository).toBe('one');
    expect((await open().select({ name: 'a', strategy: 'highest', repositories: ['two'] }))?.repository).toBe('two');
  });
});

describe('declarations', () => {
  test('each form has its kind and name', () => {
    const plugins = parseClauses(`aQute.bnd.deployer.repository.LocalIndexedRepo;name=Release;local=release;tags="a,b",
      aQute.lib.deployer.FileRepo;location=cnf\\repo, aQute.bnd.repository.p2.provider.P2Repository;url=https://p2.example.com/, com.acme.FileRepo`);
    const repositories = [
      'https://repo.example.com/m',
      'https://repo.example.com/index.xml.gz',
      'p2+site',
      { url: 'm', type: 'maven', name: 'M' },
    ];
    const specs = describeRepositories({ base: '/ws', root: '/srv', plugins, repositories });
    const kinds = [
      'folder Release',
      'folder repo',
      'p2 p2.example.com',
      'maven repo.example.com',
      'osgi repo.example.com',
      'p2 site',
      'maven M',
    ];
    expect(specs.map(({ kind, name }) => `${kind} ${name}`)).toEqual(kinds);
    expect([specs[0].tags, specs[1].urls[0], specs[5].urls[0]]).toEqual([
      ['a', 'b'],
      pathToFileURL('/ws/cnf/repo'),
      pathToFileURL('/srv/site'),
    ]);
  });

  test.each([
    [null],
    [{}],
    [{ url: 'a', tpye: 'p2' }],
    [{ url: 'a', type: 'ivy' }],
    [{ url: 'a', index: 3 }],
    ['folder+https://repo.example.com'],
    ['ftp://repo.example.com'],
  ])('%j is refused', async (declaration) => {
    const { code } = await failure(() => describeRepositories({ base: '/', repositories: [declaration] }));
    expect(['repository-declaration', 'bad-address']).toContain(code);
  });
});
