import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { writeManifest } from '@nx-bnd/osgi';
import { frameworkJar, FRAMEWORKS } from '../../e2e/support/framework';
import { CLI, cli, cliJson, isolatedEnv, javac, tempFolder, writeFiles, zipOf } from '../../test-support';
import { manifestOf } from '../resolver/test-support/sketch';

const ACTIVATOR = `package probe;
import org.osgi.framework.*;
public class Probe implements BundleActivator {
  public void start(BundleContext context) throws Exception {
    String name = context.getBundle().getSymbolicName();
    if (name.equals("broken")) throw new IllegalStateException("out of paper");
    System.out.println("start " + name);
    if (!name.equals("last")) return;
    System.out.println(java.util.List.of(context.getProperty("greeting"), System.getProperty("vm"), System.getenv("PLACE"),
        ((String[]) context.getAllServiceReferences(null, "(launcher.arguments=*)")[0].getProperty("launcher.arguments"))[1]));
    context.addFrameworkListener(event -> {
      try { if (event.getType() == FrameworkEvent.STARTED) context.getBundle(0).stop(); } catch (BundleException e) {}
    });
  }
  public void stop(BundleContext context) { System.out.println("stop " + context.getBundle().getSymbolicName()); }
}`;

let folder: string;
beforeAll(async () => {
  folder = join(tempFolder(), 'my äpp');
  const probe = readFileSync(
    join(javac({ 'probe/Probe.java': ACTIVATOR }, { classpath: [frameworkJar('felix')] }), 'probe/Probe.class'),
  );
  for (const [name, imports] of Object.entries({ first: '', broken: '', last: ',board;version=3' })) {
    const manifest = writeManifest(
      manifestOf(`${name} | Bundle-Activator: probe.Probe | I: org.osgi.framework${imports}`),
    );
    writeFiles(folder, {
      [`${name}.jar`]: await zipOf({ 'META-INF/MANIFEST.MF': manifest, 'probe/Probe.class': probe }),
    });
  }
  for (const framework of FRAMEWORKS) symlinkSync(frameworkJar(framework), join(folder, `${framework}.jar`));
});

function application(bundles: string, more = '', framework = 'felix') {
  const lines = `-standalone: true\n-runfw: ${framework}.jar;version=file\n-runbundles: ${bundles.replace(/[a-z]+(?=[,;]|$)/g, '$&.jar;version=file')}`;
  writeFiles(folder, { 'app.bndrun': `${lines}\n-runvm.quick: -XX:TieredStopAtLevel=1 -XX:+UseSerialGC\n${more}` });
  return ['run', 'app.bndrun'];
}

test.each(FRAMEWORKS)('%s gets its properties, arguments, packages and start levels', async (framework) => {
  const more = `-runproperties: greeting='hello, "wörld"', x=y\n-runvm: -Dvm="two words"\n-runenv: PLACE=$HOME;x
-runprogramargs: one, two\n-runsystempackages: board;version=3.1\n-runbundles+: first.jar;startlevel=5`;
  const { status, stdout } = await cli(folder, application('last,first', more, framework), { LC_ALL: 'C.UTF-8' });
  expect(stdout).toBe('start first\nstart last\n[hello, "wörld", two words, $HOME;x, two]\nstop last\nstop first\n');
  expect(status).toBe(0);
});

test('a bundle that does not start ends the run, and the others are stopped', async () => {
  const { status, stdout, stderr } = await cli(folder, application('first,broken'));
  expect([status, stdout.match(/^st.*/gm)]).toEqual([1, ['start first', 'stop first']]);
  expect(stderr).toMatch(/out of paper.*error\[run-failed]/s);
});

test('so does one that does not resolve, and --json keeps standard output to itself', async () => {
  expect(await cliJson(folder, application('first,last'))).toMatchObject({
    status: 1,
    diagnostics: [{ code: 'run-failed' }],
  });
});

test.each(['SIGTERM', 'SIGKILL'] as const)('after %s the bundles stop, and no JVM is left', async (signal) => {
  const child = spawn(process.execPath, [CLI, ...application('first')], {
    cwd: folder,
    env: isolatedEnv({ TMPDIR: tempFolder() }),
  });
  let stdout = '';
  child.stdout.on('data', (chunk) => (stdout += chunk));
  child.stderr.on('data', (chunk) => String(chunk).includes('Started 1 bundle') && child.kill(signal));
  // The pipes close only when the JVM, which shares them, has gone too.
  const [status] = await once(child, 'close');
  expect([status, stdout]).toEqual([signal === 'SIGTERM' ? 0 : null, 'start first\nstop first\n']);
});

test.each([
  ['-runfw:', 'run-framework'],
  ['-runremote: test', 'run-unsupported'],
  ['-runfw: absent', 'run-bundle-missing'],
  ['-runbundles+: *;startlevel=0', 'run-start-level'],
])('%s is refused', async (line, code) =>
  expect((await cliJson(folder, application('first', line))).diagnostics).toMatchObject([{ code }]),
);
