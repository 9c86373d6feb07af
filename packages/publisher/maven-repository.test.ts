import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import { childNamed, childText, parseXml } from '@nx-bnd/files';
import { cli, tempFolder, unzip, zipOf, type Files } from '../../test-support';
import {
  basic,
  closeServers,
  digest,
  repositoryServer,
  settingsXml,
  type RepositoryServerOptions,
} from '../repository/test-support';
import { bundle, contentsOf, expectSoundChecksums, publishJars, versionsIn } from './test-support';

afterEach(closeServers);

const METADATA = 'com/acme/cart/maven-metadata.xml';
const cart = (version: string, content = '') => bundle('com.acme.cart', version, content);
const listing = (...versions: string[]) =>
  `<metadata><versioning><versions>${versions.map((it) => `<version>${it}</version>`).join('')}</versions></versioning></metadata>`;

async function onServer(options: RepositoryServerOptions = {}) {
  const { files = {}, intercept } = options;
  // The test server would make up the SHA-1 files that we are to write.
  const server = await repositoryServer({
    files,
    intercept: (request, response) =>
      intercept?.(request, response) ||
      (request.method === 'GET' && !(request.url!.slice(1) in files) && Boolean(response.writeHead(404).end())),
  });
  const root = tempFolder();
  const put = (jar: Buffer, more = {}) => publishJars(root, jar, { repository: server.url, ...more });
  return { ...server, put, contents: () => server.files };
}

async function inFolder({ files = {} }: { files?: Files } = {}) {
  const root = tempFolder(files);
  const put = (jar: Buffer, more = {}) => publishJars(root, jar, { repository: 'maven+.', ...more });
  return { put, contents: (): Files => contentsOf(root) };
}

describe.each([
  ['in a folder', inFolder],
  ['on a server', onServer],
])('%s', (_, open) => {
  test('releases are added to the metadata, and are not replaced unless forced', async () => {
    const { put, contents } = await open();
    expect((await put(cart('1.10.0'), { dryRun: true })).outcome).toBe('added');
    expect(contents()).toEqual({});
    for (const version of ['1.10.0', '2.0.0.SNAPSHOT', '1.9.0'])
      expect((await put(cart(version))).outcome).toBe('added');
    expect(versionsIn(contents()[METADATA])).toEqual(['1.9.0', '1.10.0', '2.0.0-SNAPSHOT']);
    expect(String(contents()[METADATA])).toMatch(/<latest>2.0.0-SNAPSHOT<.*<release>1.10.0</s);

    const before = { ...contents() };
    expect((await put(cart('1.9.0'))).outcome).toBe('unchanged');
    expect((await put(cart('1.9.0', 'other'))).outcome).toBe('release-exists');
    expect(contents()).toEqual(before);
    expect((await put(cart('1.9.0', 'other'), { force: true })).outcome).toBe('replaced');
    expect(contents()['com/acme/cart/1.9.0/cart-1.9.0.jar']).toEqual(cart('1.9.0', 'other'));
    expectSoundChecksums(contents());
  });

  test('each changed snapshot is a new build', async () => {
    const { put, contents } = await open();
    const outcomes = [];
    for (const content of ['a', 'a', 'b']) outcomes.push((await put(cart('1.0.0.SNAPSHOT', content))).outcome);
    expect(outcomes).toEqual(['added', 'unchanged', 'replaced']);
    const folder = 'com/acme/cart/1.0.0-SNAPSHOT';
    const versioning = childNamed(parseXml(String(contents()[`${folder}/maven-metadata.xml`]), ''), 'versioning');
    const builds = childNamed(versioning, 'snapshotVersions')!.children.map(
      (it) => `${childText(it, 'value')}.${childText(it, 'extension')}`,
    );
    expect(builds).toEqual([expect.stringMatching(/^1\.0\.0-\d{8}\.\d{6}-2\.jar$/), expect.stringMatching(/-2\.pom$/)]);
    expect(contents()[`${folder}/cart-${builds[0]}`]).toEqual(cart('1.0.0.SNAPSHOT', 'b'));
    expectSoundChecksums(contents());
  });

  test("another tool's metadata keeps what it says, and its checksums stay true", async () => {
    const text = listing('<![CDATA[0.9]]>').replace(
      '<metadata>',
      '\uFEFF<metadata xmlns="x">\r\n<!-- é --><plugins><plugin><name>é</name></plugin></plugins>',
    );
    const { put, contents } = await open({
      files: { [METADATA]: Buffer.from(text, 'utf16le'), [`${METADATA}.sha512`]: 'old' },
    });
    await put(cart('1.0.0'));
    expect(versionsIn(contents()[METADATA])).toEqual(['0.9', '1.0.0']);
    expect(String(contents()[METADATA])).toContain('<name>é</name>');
    expectSoundChecksums(contents());
  });

  test('nothing is written beside metadata that is something else', async () => {
    const { put, contents } = await open({ files: { [METADATA]: '<html/>' } });
    expect((await put(cart('1.0.0'))).outcome).toBe('publish-metadata');
    expect(Object.keys(contents())).toEqual([METADATA]);
  });

  test('a group cannot lead out of the repository', async () => {
    expect((await (await open()).put(cart('1'), { groupId: '../..' })).outcome).toBe('publish-name');
  });
});

test('a JAR from elsewhere keeps its own POM and its sources', async () => {
  const pom = (name: string, version: string) => ({
    [`META-INF/maven/org.x/${name}/pom.properties`]: `groupId=org.x\r\nartifactId=${name}\r\nversion=${version}`,
    [`META-INF/maven/org.x/${name}/pom.xml`]: `<project>${name}</project>`,
  });
  const jar = await zipOf({
    'META-INF/MANIFEST.MF': 'Bundle-SymbolicName: a.b\nBundle-Version: 1.2.0.beta\n',
    'OSGI-OPT/src/a/B.java': 'class B {}',
    ...pom('absorbed', '7'),
    ...pom('own', '1.2-beta'),
  });
  const { put, contents } = await inFolder();
  expect((await put(jar)).published).toMatchObject([{ coordinate: 'org.x:own:1.2-beta' }]);
  expect(String(contents()['org/x/own/1.2-beta/own-1.2-beta.pom'])).toBe('<project>own</project>');
  expect([...(await unzip(contents()['org/x/own/1.2-beta/own-1.2-beta-sources.jar'] as Buffer)).keys()]).toEqual([
    'a/B.java',
  ]);
});

describe('when another machine gets in between', () => {
  /** Lets `rival` act once, just before our first upload of a file with this ending. The server obeys conditions. */
  function race(ending: string, rival: (files: Files, path: string) => void) {
    const files: Files = { [METADATA]: listing('0.1') };
    let hasActed = false;
    const intercept = ({ method, url, headers }: IncomingMessage, response: ServerResponse) => {
      const path = url!.slice(1);
      if (method !== 'PUT') return false;
      if (path.endsWith(ending) && !hasActed) rival(files, path);
      hasActed ||= path.endsWith(ending);
      const etag = path in files ? `"${digest('md5', files[path])}"` : undefined;
      const holds = headers['if-none-match'] ? etag === undefined : (headers['if-match'] ?? etag) === etag;
      return !holds && Boolean(response.writeHead(412).end());
    };
    return onServer({ files, intercept });
  }

  test.each([
    ['before our metadata', '.xml'],
    ['over our metadata', '.xml.sha1'],
  ])('with its metadata %s, both versions stay', async (_, ending) => {
    const { put, files } = await race(ending, (files) => (files[METADATA] = listing('0.1', '0.2')));
    expect((await put(cart('1.0.0'))).outcome).toBe('added');
    expect(versionsIn(files[METADATA])).toEqual(['0.1', '0.2', '1.0.0']);
    expectSoundChecksums(files);
  });

  test('with the same release, theirs stays', async () => {
    const { put, files } = await race('.jar', (files, path) => (files[path] = 'theirs'));
    expect((await put(cart('1.0.0'))).outcome).toBe('release-exists');
    expect(files).toEqual({ [METADATA]: listing('0.1'), 'com/acme/cart/1.0.0/cart-1.0.0.jar': 'theirs' });
  });
});

test('a server that declines is named, and a later run completes the release', async () => {
  let isOpen = false;
  const { put, files } = await onServer({
    intercept: ({ method, url }, response) =>
      !isOpen && method === 'PUT' && url!.endsWith('.pom') && Boolean(response.writeHead(409).end()),
  });
  expect((await put(cart('1.0.0'))).outcome).toBe('publish-declined');
  expect(files[METADATA]).toBeUndefined();
  isOpen = true;
  expect((await put(cart('1.0.0'))).outcome).toBe('added');
  expectSoundChecksums(files);
});

test('logs in with the settings, and shows the password nowhere', async () => {
  const password = 'open-sesame';
  const { url, files } = await repositoryServer({ authorization: basic('me', password) });
  const login = (password: string) => settingsXml({ servers: [{ id: url, username: 'me', password }] });
  const root = tempFolder({
    'a.jar': cart('1'),
    'b.jar': cart('2'),
    'good.xml': login(password),
    'bad.xml': login(`${password}!`),
  });
  const results = [
    await cli(root, ['publish', 'a.jar', '--repository', url, '--settings', 'bad.xml']),
    await cli(root, ['publish', 'a.jar', '--repository', url, '--settings', join(root, 'good.xml')]),
    await cli(root, ['publish', 'b.jar', '--repository', url.replace('//', `//me:${password}@`), '--json']),
  ];
  expect(results.map(({ status }) => status)).toEqual([1, 0, 0]);
  expect(versionsIn(files[METADATA])).toEqual(['1', '2']);
  expect(JSON.stringify(results) + Object.values(files).join()).not.toContain(password);
});
