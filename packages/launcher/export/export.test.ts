import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { listFiles } from '@nx-bnd/files';
import { writeManifest } from '@nx-bnd/osgi';
import { frameworkJar, FRAMEWORKS } from '../../../e2e/support/framework';
import { cliJson, headersOf, javac, jdkTool, run, tempFolder, unzip, writeFiles, zipOf } from '../../../test-support';
import { manifestOf } from '../../resolver/test-support/sketch';

const ACTIVATOR = `package probe;
import java.util.*;
import org.osgi.framework.*;
public class Probe implements BundleActivator {
  public void start(BundleContext context) throws Exception {
    String name = context.getBundle().getSymbolicName();
    if (name.equals(context.getProperty("broken"))) throw new IllegalStateException("out of paper");
    System.out.println("start " + name + " " + context.getBundle().getVersion() + (context.getDataFile("seen").createNewFile() ? "" : " again"));
    String mode = context.getProperty("mode");
    if (!name.equals("last") || mode == null) return;
    java.util.concurrent.Callable<Integer> main = () -> {
      if (mode.equals("throw")) throw new IllegalStateException("out of ink");
      String[] arguments = (String[]) context.getAllServiceReferences(null, "(launcher.ready=true)")[0].getProperty("launcher.arguments");
      System.out.println(Arrays.asList(Thread.currentThread().getName(), Arrays.asList(arguments), context.getProperty("greeting").equals("hello, \\"w\\u00f6rld\\""),
          context.getProperty("place"), System.getProperty("place"), System.getProperty("vm"), System.getProperty("user.name"), board.Board.NAME));
      return Integer.valueOf(mode);
    };
    context.registerService(java.util.concurrent.Callable.class, main, new Hashtable<>(Map.of("main.thread", "true")));
  }
  public void stop(BundleContext context) { System.out.println("stop " + context.getBundle().getSymbolicName()); }
}`;
const QUICK = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

let folder: string;
let classes: string;

async function writeBundle(name: string, version = '1.0.0') {
  const sketch = `${name} | Bundle-Version: ${version} | Bundle-Activator: probe.Probe | I: org.osgi.framework,board;version=3`;
  const probe = readFileSync(join(classes, 'probe/Probe.class'));
  const jar = await zipOf({ 'META-INF/MANIFEST.MF': writeManifest(manifestOf(sketch)), 'probe/Probe.class': probe });
  writeFiles(folder, { [`${name}.jar`]: jar });
}

beforeAll(async () => {
  folder = join(tempFolder(), 'my äpp');
  const board = 'package board; public class Board { public static String NAME = "board"; }';
  classes = javac({ 'probe/Probe.java': ACTIVATOR, 'board/Board.java': board }, { classpath: [frameworkJar('felix')] });
  for (const name of ['first', 'last']) await writeBundle(name);
  const manifest = writeManifest(manifestOf('board | Export-Package: board;version=3.1'));
  const boardClass = readFileSync(join(classes, 'board/Board.class'));
  writeFiles(folder, {
    'board.jar': await zipOf({ 'META-INF/MANIFEST.MF': manifest, 'board/Board.class': boardClass }),
  });
  for (const framework of FRAMEWORKS) cpSync(frameworkJar(framework), join(folder, `${framework}.jar`));
});

function exportTo(output: string, more = '', framework = 'felix') {
  const lines = `-standalone: true\n-runfw: ${framework}.jar;version=file\n-runpath: board.jar;version=file
-runbundles: last.jar;version=file, first.jar;version=file;startlevel=5\n-runvm: -Dvm="two words"\n-runprogramargs: usual
-runproperties: greeting='hello, "wörld"', place=file, user.name=nobody\n${more}`;
  writeFiles(folder, { [`${framework}.bndrun`]: lines });
  return cliJson(folder, ['export', `${framework}.bndrun`, '--output', output]);
}

const java = (cwd: string, ...args: string[]) => run(jdkTool('java'), [...QUICK, ...args], { cwd });

describe.each(FRAMEWORKS)('exported for %s', (framework) => {
  let away: string;
  beforeAll(async () => {
    away = join(tempFolder(), 'some where');
    expect(await exportTo(join(away, 'app.jar'), '', framework)).toMatchObject({ ok: true, diagnostics: [] });
  });

  test('it has its levels, -runpath and properties, -D wins, and the main thread gives the status', async () => {
    const temporary = tempFolder();
    const options = [`-Djava.io.tmpdir=${temporary}`, '-Dmode=7', '-Dplace=line'];
    const { status, stdout } = await java(away, ...options, '-jar', 'app.jar', 'a', 'b c');
    expect(stdout.split(/\r?\n/)).toEqual([
      ...['start first 1.0.0', 'start last 1.0.0'],
      '[main, [a, b c], true, line, line, two words, nobody, board]',
      ...['stop last', 'stop first', ''],
    ]);
    expect([status, readdirSync(away), readdirSync(temporary)]).toEqual([7, ['app.jar'], []]);
  });

  test('a bundle that does not start gives 125, and the others stop', async () => {
    const { status, stdout, stderr } = await java(away, '-Dbroken=last', '-jar', 'app.jar');
    expect([status, stdout.match(/^st.*/gm)]).toEqual([125, ['start first 1.0.0', 'stop first']]);
    expect(stderr).toMatch(/out of paper.*Cannot run/s);
  });

  test('with -runkeep, a newer export updates a bundle, which keeps its data', async () => {
    const cwd = tempFolder();
    const starts = async () => {
      await exportTo(join(cwd, 'app.jar'), '-runkeep: true', framework);
      return (await java(cwd, '-Dmode=0', '-jar', 'app.jar')).stdout.match(/^start.*/gm);
    };
    expect(await starts()).toEqual(['start first 1.0.0', 'start last 1.0.0']);
    await writeBundle('first', '2.0.0');
    expect(await starts().finally(() => writeBundle('first'))).toEqual([
      'start first 2.0.0 again',
      'start last 1.0.0 again',
    ]);
    expect(readdirSync(cwd).sort()).toEqual(['app.jar', `${framework}-storage`]);
  });
});

test("it gives 1 if the main thread throws, and empties no folder of the user's", async () => {
  const cwd = tempFolder({ 'notes.txt': 'mine' });
  await exportTo(join(cwd, 'app.jar'));
  expect(await java(cwd, '-Dmode=throw', '-jar', 'app.jar')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('out of ink'),
  });
  const refused = await java(cwd, '-Dorg.osgi.framework.storage=.', '-jar', 'app.jar');
  expect([refused.status, readdirSync(cwd).sort()]).toEqual([125, ['app.jar', 'notes.txt']]);
});

test('a folder can be moved and stops on SIGTERM, and a new export removes only what the last one wrote', async () => {
  const parent = tempFolder({ 'out/notes.txt': 'mine' });
  await exportTo(join(parent, 'out'));
  const moved = join(parent, 'moved');
  renameSync(join(parent, 'out'), moved);
  const child = spawn(jdkTool('java'), [...QUICK, '-jar', join(moved, 'launcher/start.jar')], { cwd: tempFolder() });
  let stdout = '';
  child.stdout.on('data', (chunk) => (stdout += chunk).endsWith('start last 1.0.0\n') && child.kill('SIGTERM'));
  const [status] = await once(child, 'close');
  expect([status, stdout.match(/^stop.*/gm)]).toEqual([143, ['stop last', 'stop first']]);

  await exportTo(moved, '-runbundles: first.jar;version=file');
  expect(listFiles(moved)).toEqual([
    'first-1.0.0.jar',
    'launcher/lib/board-1.0.0.jar',
    'launcher/lib/org.apache.felix.framework-7.0.5.jar',
    'launcher/start.jar',
    'notes.txt',
  ]);
});

test('what a JAR cannot carry is named, and what it can goes into the manifest', async () => {
  const jar = join(tempFolder(), 'app.jar');
  const more =
    '-runvm.more: -Xmx1g, --add-opens java.base/java.net=ALL-UNNAMED\n-runenv: A=b\n-runproperties.log: log=${.}/log.xml';
  const { ok, diagnostics } = await exportTo(jar, more);
  expect([ok, diagnostics.map(({ message }: { message: string }) => message)]).toEqual([
    true,
    [
      'a JAR cannot carry -Xmx1g of -runvm',
      'a JAR cannot carry A of -runenv',
      'the property log holds a path of this machine, which the export keeps',
    ],
  ]);
  expect(await headersOf(jar)).toMatchObject({ 'Add-Opens': 'java.base/java.net' });
});

test.each([
  ['first.jar', 'export-output'],
  ['.', 'export-output'],
  ['equinox.jar', 'output-not-ours'],
  ['felix.bndrun', 'output-not-ours'],
])('--output %s is refused', async (output, code) => {
  expect(await exportTo(output)).toMatchObject({ status: 1, diagnostics: [{ code }] });
  expect((await unzip(join(folder, 'first.jar'))).has('probe/Probe.class')).toBe(true);
});

describe('-export', () => {
  const workspace = (instruction: string) =>
    tempFolder({
      'cnf/build.bnd': '',
      'cnf/felix.jar': readFileSync(frameworkJar('felix')),
      'words/bnd.bnd': '-resourceonly: true\n-includeresource: a;literal=a',
      'app/bnd.bnd': `-nobundles: true\n-export: ${instruction}`,
      'app/a.bndrun':
        '-runfw: ../cnf/felix.jar;version=file\n-runbundles: words;version=snapshot\n-runproperties: a=${colour}\ncolour: red',
    });

  test("build writes bnd's names, builds the bundles first, and clean removes them", async () => {
    const root = workspace(
      'a.bndrun;colour=blue, *.bndrun;type=bnd.executablejar;bsn=x.y, a.bndrun;type=bnd.runbundles',
    );
    expect(await cliJson(root, ['build', 'app'])).toMatchObject({ ok: true, diagnostics: [] });
    const output = (name: string) => join(root, 'app/generated', name);
    expect(String((await unzip(output('a.bndrun.jar'))).get('META-INF/nx-bnd/launch.properties'))).toContain(
      'property.a=blue',
    );
    expect(await headersOf(output('a.jar'))).toMatchObject({ 'Bundle-SymbolicName': 'x.y' });
    expect([...(await unzip(output('a.bndrun'))).keys()]).toEqual(['words-0.0.0.jar']);
    expect(await cliJson(root, ['export', 'app/a.bndrun'])).toMatchObject({
      exports: [{ path: output('distributions/executable/a.jar') }],
    });
    await cliJson(root, ['clean']);
    expect(existsSync(output('')) && listFiles(output(''))).toBe(false);
  });

  test.each(['absent.bndrun', 'a.bndrun;type=osgi.subsystem.feature', 'a.bndrun;name=x, *.bndrun;name=x'])(
    '%s is refused at its line',
    async (instruction) =>
      expect((await cliJson(workspace(instruction), ['build'])).diagnostics).toMatchObject([
        { code: 'export-instruction', line: 2 },
      ]),
  );
});
