import { listFiles } from '@nx-bnd/files';
import { tempFolder } from '../../test-support';
import { bundle, publishJars } from './test-support';

const PLUGINS = `-plugin: \\
  aQute.bnd.deployer.repository.LocalIndexedRepo;name=Release;local=\${build}/release;pretty=true, \\
  aQute.bnd.deployer.repository.LocalIndexedRepo;name=Local;local=cnf/local;overwrite=true, \\
  aQute.bnd.deployer.repository.LocalIndexedRepo;name=Frozen;local=cnf/frozen;readonly=true, \\
  aQute.lib.deployer.FileRepo;name=Files;location=cnf/files, \\
  aQute.bnd.repository.osgi.OSGiRepository;name=Remote;locations=https://repo.example.com/index.xml, \\
  aQute.bnd.repository.maven.provider.MavenBndRepository;name=Maven;releaseUrl=\${fileuri;\${build}/m2}`;

async function publishWith(instructions: string, options = {}, jars = [bundle('a.b', '1.0.0')]) {
  const root = tempFolder({ 'cnf/build.bnd': `${instructions}\n${PLUGINS}` });
  const repositories = [{ name: 'site', url: 'site/list.xml' }];
  const results = [];
  for (const jar of jars) results.push(await publishJars(root, jar, options, { repositories, offline: true }));
  return { ...results.at(-1)!, files: listFiles(root).filter((path) => !/\.(sha1?|md5|bnd)$/.test(path)) };
}

test.each([
  ['Release', ['cnf/release/a.b/a.b-1.0.0.jar', 'cnf/release/index.xml']],
  ['Local, Files', ['cnf/files/a.b/a.b-1.0.0.jar', 'cnf/local/a.b/a.b-1.0.0.jar', 'cnf/local/index.xml.gz']],
  ['site', ['site/a.b/a.b-1.0.0.jar', 'site/list.xml']],
  ['Maven', ['cnf/m2/a/b/1.0.0/b-1.0.0.jar', 'cnf/m2/a/b/1.0.0/b-1.0.0.pom', 'cnf/m2/a/b/maven-metadata.xml']],
  ['', []],
])('-releaserepo: %s', async (names, files) => {
  expect(await publishWith(`-releaserepo: ${names}`)).toMatchObject({ diagnostics: [], files });
});

test.each([
  ['', 'no-release-repository', 'pass --repository'],
  ['-releaserepo: Relaese', 'unknown-release-repository', 'did you mean Release?'],
  ['-releaserepo: elsewhere', 'unknown-release-repository', './elsewhere'],
  ['-releaserepo: Release, Frozen', 'not-publishable', 'readonly'],
  ['-releaserepo: Remote', 'not-publishable', 'local folder'],
])('"%s" publishes nothing', async (instructions, code, help) => {
  expect(await publishWith(instructions)).toMatchObject({
    diagnostics: [{ code, help: expect.stringContaining(help) }],
    files: [],
  });
});

test('a snapshot needs a snapshotUrl', async () => {
  const { diagnostics } = await publishWith('-releaserepo: Maven', {}, [bundle('a.b', '1.0.0.SNAPSHOT')]);
  expect(diagnostics).toMatchObject([{ code: 'not-publishable', message: expect.stringContaining('no snapshotUrl') }]);
});

test.each([
  ['Release', {}, 'release-exists'],
  ['Release;development=true', {}, 'replaced'],
  ['Release', { repository: 'Local' }, 'replaced'],
  ['Release', { repository: './cnf/local' }, 'replaced'],
])('replacing a release in %s with %j: %s', async (names, options, outcome) => {
  const jars = [bundle('a', '1', 'old'), bundle('a', '1', 'new')];
  expect((await publishWith(`-releaserepo: ${names}`, options, jars)).outcome).toBe(outcome);
});

test('an error in the instructions stops the publishing', async () => {
  const { published, files } = await publishWith('-releaserepo: Release${error;not yet}');
  expect([published, files]).toEqual([[], []]);
});

test.each([
  ['sources;path=NONE, javadoc;path=NONE', 'added'],
  ['remote, javadok', 'maven-release-unsupported'],
  ['archive;path=absent.xml', 'maven-release-unsupported'],
  ['javadoc;packages=SOME', 'maven-release-unsupported'],
])('-maven-release: %s', async (clauses, outcome) => {
  expect((await publishWith(`-releaserepo: Maven\n-maven-release: ${clauses}`)).outcome).toBe(outcome);
});
