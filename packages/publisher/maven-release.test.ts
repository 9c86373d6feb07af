import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { listFiles } from '@nx-bnd/files';
import { tempFolder, unzip, zipOf, type Files } from '../../test-support';
import { settingsXml } from '../repository/test-support';
import { bundle, contentsOf, publishJars, versionsIn } from './test-support';

const MAVEN = 'aQute.bnd.repository.maven.provider.MavenBndRepository;name=Maven';
const REMOTE = `-releaserepo: Maven\n-plugin: ${MAVEN};local=cnf/local;releaseUrl=\${fileuri;\${build}/m2};snapshotUrl=\${fileuri;\${build}/m2}`;

async function release(
  instructions: string,
  files: Files = {},
  { version = '1.0.0', ...options }: Record<string, string> = {},
) {
  const root = tempFolder({ 'cnf/build.bnd': instructions, ...files });
  const workspace = { connectionSettings: 'settings.xml' in files ? 'settings.xml' : 'false' };
  const again = (content = '') => publishJars(root, bundle('a.b', version, content), options, workspace);
  const result = await again();
  const made = listFiles(root).filter((path) => !(path in files) && !/\.(sha1|md5|bnd)$/.test(path));
  return { ...result, root, made, again };
}

test('local installs as mvn does, and replaces a release', async () => {
  const { root, again } = await release(`${REMOTE}\n-maven-release: local, sign`);
  const files = contentsOf(join(root, 'cnf/local'));
  expect(Object.keys(files)).toEqual([
    'a/b/1.0.0/b-1.0.0.jar',
    'a/b/1.0.0/b-1.0.0.pom',
    'a/b/maven-metadata-local.xml',
  ]);
  expect(versionsIn(files['a/b/maven-metadata-local.xml'])).toEqual(['1.0.0']);
  expect([(await again()).outcome, (await again('new')).outcome]).toEqual(['unchanged', 'replaced']);
  expect(existsSync(join(root, 'cnf/m2'))).toBe(false);
});

test.each([
  '-maven-release: local, javadoc;force=true',
  `-releaserepo: Maven\n-plugin: ${MAVEN}\n-maven-release: javadoc;force=true`,
])('the local repository of the settings takes a snapshot with %j', async (instructions) => {
  const files = { 'settings.xml': settingsXml({ localRepository: 'mine' }) };
  expect((await release(instructions, files, { version: '1.0.0.SNAPSHOT' })).made).toEqual([
    ...['-javadoc.jar', '.jar', '.pom'].map((kind) => `mine/a/b/1.0.0-SNAPSHOT/b-1.0.0-SNAPSHOT${kind}`),
    'mine/a/b/1.0.0-SNAPSHOT/maven-metadata-local.xml',
    'mine/a/b/maven-metadata-local.xml',
  ]);
});

test('the POM, the sources, the Javadoc and other files come from where the clauses say', async () => {
  const pom = '<project><parent><groupId>g</groupId><version>7</version></parent><artifactId>x</artifactId></project>';
  const { root, outcome } = await release(
    `${REMOTE}\ncolour: red\n-maven-release: pom;path=own.xml, sources;path="one,two", javadoc;path=api, \\
      archive;path={feature.xml};classifier=feature, archive;path=feature.xml;classifier=raw`,
    {
      'cnf/own.xml': pom,
      'cnf/one/A.java': '',
      'cnf/two/B.java': '',
      'cnf/api/index.html': '',
      'cnf/feature.xml': '${colour}',
    },
  );
  const files = contentsOf(join(root, 'cnf/m2/g/x/7'));
  expect([outcome, ...['.pom', '-feature.xml', '-raw.xml'].map((kind) => String(files[`x-7${kind}`]))]).toEqual([
    'added',
    pom,
    'red',
    '${colour}',
  ]);
  expect([...(await unzip(files['x-7-sources.jar'])).keys()]).toEqual(['A.java', 'B.java']);
  expect([...(await unzip(files['x-7-javadoc.jar'])).keys()]).toEqual(['index.html']);
});

test('snapshot= is the time stamp, and stagingUrl comes before releaseUrl', async () => {
  const snapshot = await release(
    `${REMOTE}\n-maven-release: remote;snapshot=86400000`,
    {},
    { version: '1.0.0.SNAPSHOT' },
  );
  expect(snapshot.made).toContain('cnf/m2/a/b/1.0.0-SNAPSHOT/b-1.0.0-19700102.000000-1.jar');
  expect((await release(`${REMOTE};stagingUrl=\${fileuri;\${build}/stage}`)).made).toContain(
    'cnf/stage/a/b/1.0.0/b-1.0.0.jar',
  );
});

test('nothing is published where gpg is missing, and a passphrase with a comma is not shown', async () => {
  const missing = await release(`${REMOTE}\ngpg: no-such-gpg\n-maven-release: sign`);
  expect([missing.outcome, missing.made]).toEqual(['gpg-failed', []]);
  const split = await release(`${REMOTE}\n-maven-release: sign;passphrase=open,barleycorn`);
  expect(split.outcome).toBe('maven-release-unsupported');
  expect(JSON.stringify(split.diagnostics)).not.toContain('barleycorn');
});

describe("the portal's archive", () => {
  test.each([
    ['1.0.0', 'its POM has no url, licenses, developers, scm'],
    ['1.0.0.SNAPSHOT', 'is a snapshot'],
  ])('refuses %s: %s', async (version, message) => {
    expect(await release('', {}, { version, repository: 'out.zip' })).toMatchObject({
      diagnostics: [{ code: 'portal-requirement', message: expect.stringContaining(message) }],
      made: [],
    });
  });

  test('replaces no other ZIP', async () => {
    const zip = await zipOf({ 'photos/cat.jpg': '' });
    const pom =
      '<project><parent><groupId>g</groupId><version>7</version></parent><artifactId>x</artifactId></project>';
    const { root, outcome } = await release(
      '-maven-release: pom;path=own.xml',
      { 'out.zip': zip, 'cnf/own.xml': pom },
      { repository: 'out.zip' },
    );
    expect([outcome, readFileSync(join(root, 'out.zip'))]).toEqual(['not-publishable', zip]);
  });
});
