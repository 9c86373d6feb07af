import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { listFiles } from '@nx-bnd/files';
import { bundle, expectSoundChecksums } from '../packages/publisher/test-support';
import { closeServers, repositoryServer, settingsXml, xml } from '../packages/repository/test-support';
import { cli, cliJson, findTool, isolatedEnv, run, tempFolder, testWith, unzip, type Files } from '../test-support';
import { NxWorkspace } from './support';

const PASSPHRASE = 'open, "sesame"; now';
const WORKSPACE = {
  'cnf/build.bnd': `-groupid: com.acme\nBundle-Version: 1.0.0\n-maven-release: remote, sign;keyname=ada@example.com
Bundle-DocURL: https://example.com\nBundle-License: MIT\nBundle-Developers: ada\nBundle-SCM: url=https://example.com/git`,
  'cart/bnd.bnd': 'Export-Package: cart\nPrivate-Package: inner',
  'cart/src/cart/Cart.java': 'package cart;\n/** Holds wäres.\n * @ThreadSafe */ public class Cart { inner.Sum sum; }',
  'cart/src/inner/Sum.java': 'package inner; public class Sum {}',
  'menu/bnd.bnd': '-resourceonly: true\n-includeresource: a;literal=a',
};
const KINDS = ['-javadoc.jar', '-sources.jar', '.jar', '.pom'];

let keys: NodeJS.ProcessEnv;
const gpg = (args: string[], input?: string) =>
  execFileSync('gpg', ['--batch', ...args], { env: { ...process.env, ...keys }, input, stdio: 'pipe' });

beforeAll(() => {
  if (!findTool('gpg')) return;
  // The agent must forget the passphrase, or a wrong one would pass.
  const home = tempFolder({ 'gpg-agent.conf': 'default-cache-ttl 0\nmax-cache-ttl 0\ns2k-count 65536\n' });
  keys = { GNUPGHOME: home, GPG_PASSPHRASE: PASSPHRASE };
  gpg(
    ['--pinentry-mode', 'loopback', '--passphrase-fd', '0', '--quick-gen-key', 'ada@example.com', 'ed25519'],
    PASSPHRASE,
  );
});

afterAll(async () => {
  if (keys) execFileSync('gpgconf', ['--kill', 'gpg-agent'], { env: { ...process.env, ...keys } });
  await closeServers();
});

/** Throws unless each file of the version has a true signature. */
function verify(files: Files, stem: string) {
  const folder = tempFolder(files);
  for (const kind of KINDS) gpg(['--verify', join(folder, `${stem}${kind}.asc`), join(folder, stem + kind)]);
}

testWith('gpg')(
  'a signed release passes gpg, mvn resolves all of it, and it can be published again',
  async () => {
    const { url, files } = await repositoryServer();
    const root = tempFolder({ ...WORKSPACE, 'utils.jar': bundle('org.codehaus.plexus.plexus-utils', '1.1') });
    const publish = (env = keys) => cliJson(root, ['publish', 'cart', '--repository', url], env);

    const refused = await cli(root, ['publish', 'cart', '--repository', url], {
      ...keys,
      GPG_PASSPHRASE: 'not this one',
    });
    expect([refused.status, files]).toEqual([1, {}]);
    expect(refused.stderr).toMatch(/gpg-failed/);
    expect(refused.stderr + refused.stdout).not.toContain('not this one');

    expect(await publish()).toMatchObject({ diagnostics: [], published: [{ action: 'added' }] });
    const stem = 'com/acme/cart/1.0.0/cart-1.0.0';
    verify(files, stem);
    expectSoundChecksums(files);
    const before = { ...files };
    expect(await publish()).toMatchObject({ diagnostics: [], published: [{ action: 'unchanged' }] });
    expect(files).toEqual(before);

    files[`${stem}.jar.asc`] = files[`${stem}.pom.asc`];
    await publish();
    verify(files, stem);

    // Maven 3.8 adds plexus-utils to every extension. It resolves an extension itself, so the run needs no plugin.
    await cli(tempFolder(), ['publish', join(root, 'utils.jar'), '--repository', url]);
    const cart = { groupId: 'com.acme', artifactId: 'cart', version: '1.0.0' };
    const dependency = [cart, { ...cart, classifier: 'sources' }, { ...cart, classifier: 'javadoc' }];
    const plugin = { groupId: 'org.codehaus.plexus', artifactId: 'plexus-utils', version: '1.1', extensions: true };
    const consumer = tempFolder({
      'settings.xml': settingsXml({ mirrors: [{ id: 'ours', url, mirrorOf: '*' }] }),
      'pom.xml': xml({
        project: {
          ...{ modelVersion: '4.0.0', groupId: 'user', artifactId: 'user', version: 1, packaging: 'pom' },
          build: { plugins: { plugin: { ...plugin, dependencies: { dependency } } } },
        },
      }),
    });
    const args = [
      '-B',
      '-q',
      '--strict-checksums',
      '-s',
      'settings.xml',
      '-gs',
      'settings.xml',
      '-Dmaven.repo.local=local',
    ];
    const env = isolatedEnv({ MAVEN_OPTS: `-XX:TieredStopAtLevel=1 -Duser.home=${consumer}`, MAVEN_ARGS: '' });
    const { status, stdout } = await run('mvn', [...args, 'validate'], { cwd: consumer, env });
    expect(status === 0 || stdout).toBe(true);
    for (const kind of KINDS) expect(readFileSync(join(consumer, 'local', stem + kind))).toEqual(files[stem + kind]);
    const javadoc = await unzip(join(consumer, 'local', `${stem}-javadoc.jar`));
    expect(String(javadoc.get('cart/Cart.html'))).toContain('Holds wäres');
    expect(javadoc.has('inner/Sum.html')).toBe(false);
  },
  300_000,
);

testWith('gpg')(
  'the tasks of one run of Nx fill one archive for the portal, and the cache holds no passphrase',
  async () => {
    const workspace = new NxWorkspace(WORKSPACE, { env: keys });
    await workspace.nx('run-many -t publish --repository=release.zip');
    const files = Object.fromEntries(await unzip(workspace.path('release.zip')));
    const stems = ['cart', 'menu'].map((name) => `com/acme/${name}/1.0.0/${name}-1.0.0`);
    const expected = stems.flatMap((stem) =>
      KINDS.flatMap((kind) => ['', '.asc', '.md5', '.sha1'].map((it) => stem + kind + it)),
    );
    expect(Object.keys(files).sort()).toEqual(expected.sort());
    for (const stem of stems) verify(files, stem);
    const leaks = listFiles(workspace.path('.nx')).filter((it) =>
      readFileSync(workspace.path(`.nx/${it}`)).includes('sesame'),
    );
    expect(leaks).toEqual([]);

    await cli(workspace.root, ['publish', 'menu', '--repository', 'release.zip'], keys);
    expect([...(await unzip(workspace.path('release.zip'))).keys()].filter((it) => it.includes('cart'))).toEqual([]);
  },
  300_000,
);
