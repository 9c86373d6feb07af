import { readFileSync } from 'node:fs';
import { headersOf, javac, unzip } from '../test-support';
import { NxWorkspace } from './support';
import { jarDigests, SHOP } from './support/shop';

const TAX = 'libs/util/src/main/java/util/Tax.java';

/** The projects that javac ran for. A cache hit repeats old output, so it does not count. */
function recompiled({ output, cached }: { output: string; cached: string[] }) {
  const tasks = output.split(/^> nx run /m).filter((task) => /^Compiled /m.test(task));
  const ids = tasks.map((task) => task.split(/\s/)[0]).filter((id) => !cached.includes(id));
  return ids.map((id) => id.split(':')[0]).sort();
}

test('a batch recompiles only what a change of API reaches, and a failure stops only its dependents', async () => {
  const workspace = new NxWorkspace(SHOP);
  expect(recompiled(await workspace.nx('run-many -t bundle'))).toEqual(['api', 'app', 'fat', 'util']);
  const before = jarDigests(workspace);

  workspace.edit(TAX, 'net / 5', 'net / 4');
  const afterBody = await workspace.nx('run-many -t bundle');
  expect(recompiled(afterBody)).toEqual(['util']);
  // Only `fat` copies from `util`.
  expect(afterBody.cached).toEqual(expect.arrayContaining(['api:compile', 'api:bundle', 'app:compile', 'app:bundle']));
  const after = jarDigests(workspace);
  expect(Object.keys(after).filter((name) => after[name] !== before[name])).toEqual(['fat', 'util']);

  workspace.edit(TAX, 'RATE = 19', 'RATE = 20');
  expect(recompiled(await workspace.nx('run-many -t bundle'))).toEqual(expect.arrayContaining(['api', 'fat', 'util']));
  expect(jarDigests(workspace).api).not.toBe(after.api);

  workspace.edit('libs/api/src/main/java/api/Cart.java', 'return util', '\n\nreturn nothing');
  workspace.edit('libs/fat/bnd.bnd', /$/, 'X-Built: yes\n');
  const { status, output } = await workspace.tryNx('run-many -t bundle');
  expect(status).toBe(1);
  expect(output).toContain('--> libs/api/src/main/java/api/Cart.java:3');
  expect(output).not.toContain('> nx run app:');
  expect(await headersOf(workspace.path('libs/fat/target/fat.jar'))).toMatchObject({ 'X-Built': 'yes' });
});

test('dependents stay cache hits after Nx has restored their outputs', async () => {
  const workspace = new NxWorkspace(SHOP);
  await workspace.nx('run-many -t bundle');
  for (const [from, to] of ['54', '43']) {
    workspace.edit(TAX, `net / ${from}`, `net / ${to}`);
    const { cached } = await workspace.nx('run-many -t bundle');
    expect(cached).toEqual(expect.arrayContaining(['api:compile', 'api:bundle', 'app:compile', 'app:bundle']));
  }
});

test('a task that is up to date is not looked up by the key that it had before its dependency ran', async () => {
  const workspace = new NxWorkspace(SHOP);
  await workspace.nx('run api:bundle');
  workspace.edit(TAX, 'RATE = 19', 'RATE = 20');
  await workspace.nx('run api:bundle');
  const right = jarDigests(workspace, ['api']);
  // Only `util` goes back to 19, for which the cache holds an `api` too.
  workspace.edit(TAX, 'RATE = 20', 'RATE = 19');
  await workspace.nx('run util:bundle');
  workspace.edit(TAX, 'RATE = 19;', 'RATE = 20; /* This text is in no cache. */');
  await workspace.nx('run api:bundle');
  expect(jarDigests(workspace, ['api'])).toEqual(right);
});

test('a broken bnd.bnd fails its own project and no other, and a missing JDK gets one sentence', async () => {
  const workspace = new NxWorkspace({
    'broken/bnd.bnd': 'Bundle-Version: 1.0.0\n-include: missing.bnd\n',
    'sound/bnd.bnd': '',
    'sound/src/main/resources/sound/note.txt': '',
    'java/bnd.bnd': '',
    'java/src/main/java/a/A.java': 'package a; class A {}',
  });
  const { status, output } = await workspace.tryNx('run-many -t bundle', { JAVA_HOME: workspace.path('nowhere') });
  expect(status).toBe(1);
  expect(output).toContain('--> broken/bnd.bnd:2');
  expect(output).toContain('error[jdk-missing]');
  expect(output).not.toMatch(/\n\s+at /);
  expect(workspace.exists('sound/target/sound.jar')).toBe(true);
});

describe('executors that are configured by hand', () => {
  test('work without the plugin and without batches', async () => {
    const targets = {
      javac: {
        executor: 'nx-bnd:compile',
        options: { sources: ['{projectRoot}/code'], classesFolder: 'out/classes', release: 11 },
      },
      osgi: {
        executor: 'nx-bnd:bundle',
        dependsOn: ['javac'],
        options: { bndFile: 'a/osgi.bnd', output: 'out/a.jar' },
      },
    };
    const files = {
      'a/project.json': JSON.stringify({ name: 'a', targets }),
      'a/osgi.bnd': 'Bundle-SymbolicName: by.hand\n',
      'a/code/a/A.java': 'package a; public class A {}',
    };
    const workspace = new NxWorkspace(files, { plugin: false });
    await workspace.nx('run a:osgi', { NX_BATCH_MODE: 'false' });
    expect(workspace.exists('out/classes/a/A.class')).toBe(true);
    expect(await headersOf(workspace.path('out/a.jar'))).toMatchObject({
      'Bundle-SymbolicName': 'by.hand',
      'Require-Capability': expect.stringContaining('(version=11)'),
    });
  });

  test('bundle classes that another tool compiled, and are cached by them', async () => {
    const classes = javac({ 'a/A.java': 'package a; public class A {}', 'a/B.java': 'package a; class B {}' });
    const targets = {
      osgi: { executor: 'nx-bnd:bundle', options: { classes: ['{projectRoot}/target/classes'], output: 'dist/a.jar' } },
    };
    const workspace = new NxWorkspace({
      'a/project.json': JSON.stringify({ name: 'a', targets }),
      'a/bnd.bnd': 'Export-Package: a\n',
      'a/target/classes/a/A.class': readFileSync(`${classes}/a/A.class`),
    });
    await workspace.nx('run a:osgi');
    workspace.remove('dist');
    expect((await workspace.nx('run a:osgi')).cached).toEqual(['a:osgi']);
    expect(workspace.exists('dist/a.jar')).toBe(true);

    workspace.write({ 'a/target/classes/a/B.class': readFileSync(`${classes}/a/B.class`) });
    await workspace.nx('run a:osgi');
    expect([...(await unzip(workspace.path('dist/a.jar'))).keys()]).toContain('a/B.class');
  });
});

test('a bundle that embeds what a dependency only passes on, or its bare classes, follows their method bodies', async () => {
  const workspace = new NxWorkspace({
    ...SHOP,
    'libs/app/bnd.bnd': '-buildpath: api\n-privatepackage: app, util\n',
    'libs/bare/bnd.bnd': '-nobundles: true\n',
    'libs/bare/src/main/java/bare/Bare.java': 'package bare; public class Bare { int one() { return 1; } }',
    'libs/fat/bnd.bnd': '-buildpath: util, bare;version=project\n-privatepackage: fat, bare\n',
  });
  const embedded = async (project: string, path: string) =>
    (await unzip(workspace.path(`libs/${project}/target/${project}.jar`))).get(path);
  const compiled = (project: string, path: string) =>
    readFileSync(workspace.path(`libs/${project}/target/classes/${path}`));
  await workspace.nx('run-many -t bundle');

  // Built apart, so that the dependents are looked up in the cache and not just run behind a miss.
  workspace.edit(TAX, 'net / 5', 'net / 4');
  workspace.edit('libs/bare/src/main/java/bare/Bare.java', 'return 1', 'return 2');
  await workspace.nx('run-many -t bundle -p api bare');
  await workspace.nx('run-many -t bundle');
  expect(await embedded('app', 'util/Tax.class')).toEqual(compiled('util', 'util/Tax.class'));
  expect(await embedded('fat', 'bare/Bare.class')).toEqual(compiled('bare', 'bare/Bare.class'));
});
