import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { closeServers, repositoryServer } from '../packages/repository/test-support';
import { cliJson, jdkTool, tempFolder, unzip } from '../test-support';
import { NxWorkspace } from './support';
import { mavenLayout, RUNTIME } from './support/runtime';

const ANNOTATIONS = 'org.osgi:org.osgi.service.component.annotations:1.5.1';
const EQUINOX = 'org.eclipse.platform:org.eclipse.osgi:3.23.200';
const FRAMEWORKS = { felix: 'org.apache.felix.framework', equinox: 'org.eclipse.osgi' };

const jarOf = (name: string) => `app/generated/distributions/executable/${name}.jar`;
const PROJECT = {
  'news/bnd.bnd': `Bundle-Version: 1.0.0\n-buildpath: ${ANNOTATIONS}\n`,
  'news/src/main/java/news/Main.java': `package news;
    import org.osgi.service.component.annotations.*;
    @Component public class Main {
      @Activate void on() { System.out.println("hello " + System.getProperty("who")); }
      @Deactivate void off() { System.out.println("goodbye"); }
    }`,
  'shared.bnd': `-runrequires: bnd.identity;id=news\n-runlibraries: ${[...RUNTIME, EQUINOX]}\n-runproperties: who=\${env;WHO;world}\n`,
  ...Object.fromEntries(
    Object.entries(FRAMEWORKS).map(([name, id]) => [`app/${name}.bndrun`, `-include: ../shared.bnd\n-runfw: ${id}\n`]),
  ),
};

afterAll(closeServers);

/** Starts a copy in an empty folder, and stops it once its component is active. */
async function runElsewhere(jar: string) {
  const cwd = tempFolder();
  cpSync(jar, join(cwd, 'app.jar'));
  const child = spawn(jdkTool('java'), ['-XX:TieredStopAtLevel=1', '-jar', 'app.jar'], { cwd, timeout: 60_000 });
  let output = '';
  child.stderr.on('data', (chunk) => (output += chunk));
  child.stdout.on('data', (chunk) => /^hello.*\n$/.test((output += chunk)) && child.kill('SIGTERM'));
  const [status] = await once(child, 'close');
  return [status, output];
}

test('an application with components is exported through Nx, cached, and runs elsewhere in both frameworks', async () => {
  const server = await repositoryServer({ files: mavenLayout([ANNOTATIONS, ...RUNTIME, EQUINOX]) });
  const plugin = { repositories: [server.url] };
  const workspace = new NxWorkspace(PROJECT, { plugin });
  await workspace.nx('run-many -t export-felix,export-equinox');
  for (const name of Object.keys(FRAMEWORKS))
    expect(await runElsewhere(workspace.path(jarOf(name)))).toEqual([143, 'hello world\ngoodbye\n']);

  const bytes = (from: NxWorkspace, name = 'felix') => readFileSync(from.path(jarOf(name)));
  const other = new NxWorkspace(PROJECT, { plugin, name: 'another place' });
  for (const name of Object.keys(FRAMEWORKS)) {
    await cliJson(other.root, ['export', `app/${name}.bndrun`], { TZ: 'Asia/Tokyo' });
    expect(bytes(other, name).equals(bytes(workspace, name))).toBe(true);
  }

  const isCached = async (env = {}) =>
    (await workspace.nx('run app:export-felix', env)).cached.includes('app:export-felix');
  workspace.remove('app/generated');
  expect(await isCached()).toBe(true);
  expect(bytes(workspace).equals(bytes(other))).toBe(true);

  expect(await isCached({ WHO: 'moon' })).toBe(false);
  expect(String((await unzip(bytes(workspace))).get('META-INF/nx-bnd/launch.properties'))).toContain('who=moon');
  workspace.edit('news/src/main/java/news/Main.java', 'goodbye', 'farewell');
  expect(await isCached()).toBe(false);
  expect(await runElsewhere(workspace.path(jarOf('felix')))).toEqual([143, 'hello world\nfarewell\n']);
}, 300_000);

test("a cache hit loses no file of the user's, and -export has a target", async () => {
  const server = await repositoryServer({ files: mavenLayout([RUNTIME[0]]) });
  const workspace = new NxWorkspace(
    {
      'app/bnd.bnd': '-resourceonly: true\n-includeresource: a;literal=a\n-export: app.bndrun\n',
      'app/app.bndrun': `-runfw: ${FRAMEWORKS.felix}\n-runlibraries: ${RUNTIME[0]}\n-runbundles: app;version=snapshot\n`,
      'app/project.json': JSON.stringify({
        targets: { 'export-app': { options: { output: 'dist/app', sbom: 'dist/bom.json' } } },
      }),
    },
    { plugin: { repositories: [server.url] } },
  );
  const cached = async () => (await workspace.nx('run-many -t export export-app')).cached;
  await cached();
  workspace.remove('dist');
  workspace.remove('app/target/app.bndrun.jar');
  expect(await cached()).toEqual(expect.arrayContaining(['app:export', 'app:export-app']));
  for (const file of ['dist/app/launcher/start.jar', 'dist/bom.json', 'app/target/app.bndrun.jar'])
    expect(workspace.exists(file)).toBe(true);
  workspace.write({ 'dist/app/Dockerfile': 'mine' });
  expect(await cached()).not.toContain('app:export-app');
  expect(workspace.read('dist/app/Dockerfile')).toBe('mine');
}, 300_000);
