import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installedJdks, requireJdk } from '@nx-bnd/jdk';
import { cliJson, tempFolder, unzip, writeFiles } from '../test-support';
import { frameworkJar, NxWorkspace } from './support';

const usual = requireJdk('run the tests');
const newer = installedJdks().findLast(({ feature }) => feature > usual.feature);

(newer ? test : test.skip)('a project that needs a newer Java is compiled and run by a second, newer JDK', async () => {
  const root = tempFolder({
    'nx.json': JSON.stringify({ plugins: [{ plugin: 'nx-bnd', options: { repositories: ['lib'] } }] }),
    'lib/felix.jar': readFileSync(frameworkJar('felix')),
    'old/bnd.bnd': '',
    'old/src/main/java/old/Old.java': 'package old; class Old {}',
    'modern/bnd.bnd': `javac.release: ${newer!.feature}\nExport-Package: modern`,
    'modern/src/main/java/modern/Modern.java':
      'package modern; public class Modern { public static void stop() { Runtime.getRuntime().halt(0); } }',
    'user/bnd.bnd': '-buildpath: modern, ../lib/felix.jar;version=file\nBundle-Activator: user.Start',
    'user/src/main/java/user/Start.java': `package user; import org.osgi.framework.*;
      public class Start implements BundleActivator {
        public void start(BundleContext it) { modern.Modern.stop(); } public void stop(BundleContext it) {} }`,
    'user/a.bndrun': '-runfw: org.apache.felix.framework\n-runbundles: modern;version=latest, user;version=latest',
  });
  expect(await cliJson(root, ['run', 'user/a.bndrun'])).toMatchObject({ ok: true });
  expect(await cliJson(root, ['build'])).toMatchObject({ ok: true });
  const releaseOf = async (name: string, path: string) =>
    (await unzip(join(root, `${name}/target/${name}.jar`))).get(path)![7] - 44;
  expect([await releaseOf('old', 'old/Old.class'), await releaseOf('modern', 'modern/Modern.class')]).toEqual([
    usual.feature,
    newer!.feature,
  ]);
});

test("an update of that JDK changes the project's key, and no other's", async () => {
  const workspace = new NxWorkspace({
    'libs/old/bnd.bnd': '-includeresource: f;literal=x',
    'libs/modern/bnd.bnd': '-includeresource: f;literal=x\njavac.release: 90',
  });
  const cachedWith = async (version: string) => {
    writeFiles(join(workspace.home, '.jdks/future'), {
      release: `JAVA_VERSION="${version}"`,
      'bin/javac': '',
      'bin/javac.exe': '',
    });
    return (await workspace.nx('run-many -t bundle')).cached.filter((it) => it.endsWith(':bundle'));
  };
  await cachedWith('90.0.1');
  expect(await cachedWith('90.0.2')).toEqual(['old:bundle']);
});
