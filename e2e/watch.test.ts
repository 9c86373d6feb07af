import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CLI, isolatedEnv, tempFolder, unzip, writeFiles } from '../test-support';
import { frameworkJar, FRAMEWORKS } from './support/framework';

function start(root: string, ...args: string[]) {
  const child = spawn(process.execPath, [CLI, ...args, '--watch'], { cwd: root, env: isolatedEnv() });
  let unread = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (unread += text));
  /** Everything that it prints until each of these has come. */
  async function says(...patterns: RegExp[]) {
    for (const end = Date.now() + 120_000; !patterns.every((it) => it.test(unread)); await sleep(20))
      if (child.exitCode !== null || Date.now() > end) throw new Error(`No ${patterns} in:\n${unread}`);
    const text = unread;
    unread = '';
    return text;
  }
  return {
    child,
    says,
    stop: () => (child.exitCode === null ? (child.kill('SIGINT'), once(child, 'exit')) : undefined),
  };
}

const words = (text: string) => `package lib; public class Words { public static String get() { return "${text}"; } }`;
const activator = (name: string, body: string) => `package ${name};
  import org.osgi.framework.*;
  public class Main implements BundleActivator {
    public void start(BundleContext context) throws Exception { ${body} }
    public void stop(BundleContext context) {}
  }`;
const ECHO = `new Thread(() -> System.out.println("heard " + new java.util.Scanner(System.in).nextLine())).start();`;

test.each(FRAMEWORKS)('run --watch keeps %s in step with the sources', async (name) => {
  const jar = frameworkJar(name);
  const bundle = (project: string, more = '') =>
    `-buildpath: ${jar};version=file${more}\nBundle-Activator: ${project}.Main\n`;
  const bndrun = (...ids: string[]) =>
    `-runfw: ${jar};version=file\n-runee: JavaSE-11\n-runtrace: true\n-runrequires: ${ids.map((id) => `bnd.identity;id=${id}`)}\n`;
  const WORDS = 'lib/src/main/java/lib/Words.java';
  const root = tempFolder({
    '.git/HEAD': '',
    'lib/bnd.bnd': 'Export-Package: lib;version=1\njavac.release: 11',
    [WORDS]: words('one'),
    'app/bnd.bnd': `${bundle('app', ', lib')}javac.release: 11`,
    'app/src/main/java/app/Main.java': activator('app', 'System.out.println("says " + lib.Words.get());'),
    'app/app.bndrun': bndrun('app'),
  });
  const { child, says, stop } = start(root, 'run', 'app/app.bndrun');
  try {
    await says(/says one/, /^Watching: .*started the framework/m, /^Started 2 bundles/m);

    // As an editor saves. The dependent is refreshed, though it is not built again.
    writeFiles(root, { 'Words.tmp': words('two') });
    renameSync(join(root, 'Words.tmp'), join(root, WORDS));
    await says(/# stopped app[^]*says two/, /^Words\.java: compiled lib; bundled lib; updated lib \(\d+\.\d+ s\)$/m);

    writeFiles(root, { [WORDS]: words('" + missing + "') });
    expect(await says(/cannot find symbol/, /^Words\.java: lib failed/m)).not.toContain('# stopped');
    writeFiles(root, { [WORDS]: words('three') });
    await says(/says three/, /updated lib \(/);

    writeFiles(root, {
      'echo/bnd.bnd': `${bundle('echo')}javac.release: 11`,
      'echo/src/main/java/echo/Main.java': activator('echo', ECHO),
      'app/app.bndrun': bndrun('echo'),
    });
    await says(/# started echo/, /installed echo; removed (app, lib|lib, app)/);
    child.stdin.write('hello\n');
    await says(/heard hello/);
  } finally {
    await stop();
  }
  expect(child.exitCode).toBe(0);
});

test('build --watch follows new and deleted files, and minds no file that is not an input', async () => {
  const root = tempFolder({ '.git/HEAD': '', 'a/bnd.bnd': '', 'a/src/main/resources/one.txt': '1' });
  const names = async () => [...(await unzip(readFileSync(join(root, 'a/target/a.jar')))).keys()].slice(1);
  const { says, stop } = start(root, 'build');
  try {
    await says(/^Watching: .*bundled a/m);
    writeFiles(root, { 'a/run.log': 'noise', 'a/src/main/resources/deep/two.txt': '2' });
    expect(await says(/two\.txt.*: bundled a/)).not.toContain('run.log');
    expect(await names()).toEqual(['deep/two.txt', 'one.txt']);
    rmSync(join(root, 'a/src/main/resources/one.txt'));
    await says(/one\.txt.*: bundled a/);
    expect(await names()).toEqual(['deep/two.txt']);
  } finally {
    await stop();
  }
});
