import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cli, CLI, cliJson, ROOT, run, tempFolder, unzip, zipOf } from '../../test-support';

const COMMANDS = readdirSync(join(ROOT, 'dist/commands'))
  .filter((file) => file.endsWith('.js'))
  .map((file) => file.slice(0, -3));

test('the overview and the manual name every command', async () => {
  const { status, stdout } = await cli(ROOT, ['--help']);
  const manual = readFileSync(join(ROOT, 'docs/cli.md'), 'utf8');
  expect(status).toBe(0);
  for (const name of COMMANDS) {
    expect(stdout).toMatch(new RegExp(`^  ${name} +\\w`, 'm'));
    expect(manual).toContain(`| \`${name}`);
  }
});

test.each(COMMANDS)('%s describes each of its options', async (name) => {
  const { stdout } = await cli(ROOT, [name, '--help']);
  const rows = stdout.split('\n').filter((line) => /^ +(-\w, )?--/.test(line));
  expect(rows.length).toBeGreaterThan(1);
  for (const row of rows) expect(row).toMatch(/--[\w-]+( \S+)? {2,}\S+ \S+/);
});

test.each([
  [['biuld'], 'did you mean build?'],
  [['build', '--ouput', 'x'], 'did you mean --output?'],
  [['print'], 'run `nx-bnd print --help`'],
  [['build', '--output'], 'run `nx-bnd build --help`'],
])('%j is wrong usage', async (args, help) => {
  expect(await cliJson(tempFolder(), args)).toMatchObject({
    status: 2,
    ok: false,
    diagnostics: [{ code: 'usage', help }],
  });
});

test('a failure keeps the fields of the command, and shows no stack', async () => {
  expect(await cliJson(tempFolder(), ['build', 'gone.bnd'])).toMatchObject({
    status: 1,
    ok: false,
    bundles: [],
    diagnostics: [{ file: 'gone.bnd' }],
  });
  expect((await cli(tempFolder(), ['build', 'gone.bnd'])).stderr).not.toMatch(/^\s+at /m);
});

test('print shows one clause to a line', async () => {
  const manifest =
    'Bundle-SymbolicName: shop\r\nExport-Package: a;uses:="b,c";version=1,\r\n b\r\n\r\nName: a/\r\nSealed: true\r\n';
  const folder = tempFolder({ 'x.jar': await zipOf({ 'META-INF/MANIFEST.MF': manifest }) });
  expect((await cli(folder, ['print', 'x.jar'])).stdout).toBe(
    'Bundle-SymbolicName  shop\n\nExport-Package\n  a;version="1"\n      uses b\n      uses c\n  b\n\n[a/]\nSealed  true\n',
  );
  expect(await cliJson(folder, ['print', 'x.jar'])).toMatchObject({
    headers: { 'Bundle-SymbolicName': 'shop' },
    sections: { 'a/': { Sealed: 'true' } },
  });
});

test("Node's compile cache is turned on before the commands are loaded", async () => {
  const spy = `require('node:module').enableCompileCache = () => console.error(Object.keys(require.cache).length);`;
  const cwd = tempFolder({ 'spy.cjs': spy });
  const { stderr } = await run(process.execPath, ['--require', './spy.cjs', CLI, '--version'], { cwd });
  // Only the spy and cli.js are loaded by then.
  expect(stderr).toBe('2\n');
});

describe('a result that is larger than a pipe holds', () => {
  const missing = Array.from({ length: 1500 }, (_, index) => `missing${index}`);
  const cwd = tempFolder({ 'a.bnd': `-includeresource: ${missing.join()}` });
  const piped = (flags: string, reader: string) =>
    run('sh', ['-c', `"$0" "$1" build a.bnd ${flags} | { sleep 1; ${reader}; }`, process.execPath, CLI], { cwd });

  test('reaches a slow reader whole', async () => {
    const { stdout } = await piped('--json', 'cat');
    expect(JSON.parse(stdout).diagnostics).toHaveLength(missing.length);
  });

  test('reaches it whole as text too', async () => {
    expect((await piped('2>&1', 'cat')).stdout).toContain('missing1499');
  });

  test('may be left unread', async () => {
    expect(await piped('--json', 'head -c 1')).toMatchObject({ stdout: '{', stderr: '' });
  });
});

test('a Node without WebAssembly is named as the cause', async () => {
  const cwd = tempFolder({ 'a.bnd': '-includeresource: a;literal=b' });
  const { stdout } = await run(process.execPath, ['--jitless', CLI, 'build', 'a.bnd', '--json'], { cwd });
  expect(JSON.parse(stdout).diagnostics).toMatchObject([{ code: 'webassembly-unavailable' }]);
});

test('a merge plugin may be an ES module', async () => {
  const folder = tempFolder({
    'nx.json': JSON.stringify({ plugins: [{ plugin: 'nx-bnd', options: { mergePlugins: ['join.mjs'] } }] }),
    'join.mjs': "export default { tags: ['join'], merge: (path, first, second) => `${first}+${second}` };",
    'lib/bnd.bnd': '-includeresource: a;literal=1\n-includeresource.more: a;literal=2;onduplicate:=join',
  });
  const { bundles, diagnostics } = await cliJson(folder, ['build', 'lib']);
  expect(diagnostics).toEqual([]);
  expect((await unzip(bundles[0].path)).get('a')!.toString()).toBe('1+2');
});
