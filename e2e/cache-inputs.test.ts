import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { headersOf, tempFolder, unzip, writeFiles } from '../test-support';
import { NxWorkspace } from './support';

// These projects have no Java, so no run starts a JVM.
const JAR = 'libs/a/target/a.jar';

function workspaceWith(instructions: string, files = {}) {
  return new NxWorkspace({
    'libs/a/bnd.bnd': `Bundle-SymbolicName: a\n${instructions}\n`,
    'libs/a/src/main/resources/a/readme.txt': 'a',
    ...files,
  });
}

async function build(workspace: NxWorkspace, env: NodeJS.ProcessEnv = {}) {
  const { cached } = await workspace.nx('run a:bundle', env);
  const files = Object.fromEntries([...(await unzip(workspace.path(JAR)))].map(([path, bytes]) => [path, `${bytes}`]));
  return { fromCache: cached.includes('a:bundle'), ...(await headersOf(workspace.path(JAR))), ...files };
}

test('an included file outside the project and a variable that a macro reads each cause a rebuild', async () => {
  const workspace = workspaceWith('-include: ../../shared/vendor.bnd\nX-Flavour: ${env;FLAVOUR;plain}', {
    'shared/vendor.bnd': 'Bundle-Vendor: one',
  });
  expect(await build(workspace)).toMatchObject({ fromCache: false, 'Bundle-Vendor': 'one', 'X-Flavour': 'plain' });
  workspace.write({ 'shared/unrelated.bnd': '', 'libs/a/README.md': '' });
  expect(await build(workspace, { UNRELATED: 'x' })).toMatchObject({ fromCache: true });

  workspace.write({ 'shared/vendor.bnd': 'Bundle-Vendor: two' });
  expect(await build(workspace)).toMatchObject({ fromCache: false, 'Bundle-Vendor': 'two' });
  expect(await build(workspace, { FLAVOUR: 'mint' })).toMatchObject({ fromCache: false, 'X-Flavour': 'mint' });

  // Nx hashes with the project's .env file, but starts a batch without it.
  workspace.write({ 'libs/a/.env': 'FLAVOUR=lime' });
  expect(await build(workspace)).toMatchObject({ fromCache: false, 'X-Flavour': 'lime' });
});

test("under the daemon, no hit is stale for files that are ignored, linked or outside the workspace", async () => {
  const outside = tempFolder({ 'outer.bnd': 'X-Outer: one', 'later.txt': 'one', 'linked/note.txt': 'one' });
  const outer = join(outside, 'outer.bnd').replaceAll('\\', '/');
  const workspace = workspaceWith(`-include: -local.bnd, ${outer}`, { 'libs/a/.gitignore': 'local.bnd\n' });
  symlinkSync(join(outside, 'linked'), workspace.path('libs/a/src/main/resources/linked'), 'junction');

  await workspace.withDaemon(async () => {
    await build(workspace);
    expect(await build(workspace)).toMatchObject({ fromCache: true });
    workspace.write({ 'libs/a/local.bnd': 'X-Local: one' });
    expect(await build(workspace)).toMatchObject({ 'X-Local': 'one' });
    workspace.write({ 'libs/a/local.bnd': 'X-Local: two' });
    expect(await build(workspace)).toMatchObject({ 'X-Local': 'two' });
    writeFiles(outside, { 'linked/note.txt': 'two' });
    expect(await build(workspace)).toMatchObject({ 'linked/note.txt': 'two' });

    // The daemon's graph never learns of this new input.
    writeFiles(outside, { 'outer.bnd': 'X-Outer: ${cat;${.}/later.txt}' });
    expect(await build(workspace)).toMatchObject({ fromCache: false, 'X-Outer': 'one' });
    writeFiles(outside, { 'later.txt': 'two' });
    expect(await build(workspace)).toMatchObject({ 'X-Outer': 'two' });

    writeFiles(outside, { 'outer.bnd': '-outputmask: other.jar' });
    expect((await workspace.tryNx('run a:bundle')).output).toMatch(/error\[graph-out-of-date\].*other\.jar/);
  });
});

test('a file that only the command line names must be declared, or the task fails', async () => {
  const workspace = workspaceWith('', { 'other.bnd': 'Bundle-SymbolicName: a\nX-From: other' });
  const refused = await workspace.tryNx('run a:bundle --bndFile=other.bnd');
  expect(refused.status).toBe(1);
  expect(refused.output).toContain('error[input-not-tracked]: a:bundle read other.bnd');

  const bundle = { inputs: ['...', '{workspaceRoot}/*.bnd'] };
  workspace.write({ 'libs/a/project.json': JSON.stringify({ name: 'a', targets: { bundle } }) });
  await workspace.nx('run a:bundle --bndFile=other.bnd');
  expect(await headersOf(workspace.path(JAR))).toMatchObject({ 'X-From': 'other' });

  workspace.edit('libs/a/project.json', '"...",', '');
  expect((await workspace.nx('run a:bundle')).output).toContain('warning[inputs-replaced]');
});
