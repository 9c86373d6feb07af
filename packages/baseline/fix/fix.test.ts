import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, watch } from 'node:fs';
import { join } from 'node:path';
import { CLI, cli, isolatedEnv, run } from '../../../test-support';
import { check, ENCODINGS, projectOf, shop } from '../test-support';

const INFO = 'src/main/java/shop/package-info.java';
const PACKAGEINFO = 'src/main/resources/shop/packageinfo';
const BUNDLE = { 'bnd.bnd': 'Bundle-Version: «1.2.3»\n' };
const before = (text: string) => text.replace(/[«»]/g, '');
const after = (text: string) => text.replace(/«[^»]*»/g, '2.0.0');
const mapValues = <T>(files: Record<string, string>, change: (text: string, path: string) => T) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [path, change(text, path)]));
const fix = (folder: string) => check(shop([]), shop(['add']), folder, { fix: true });

/** What «» encloses must become 2.0.0, and all else must stay. */
const PROJECTS: Record<string, Record<string, string>> = {
  '@Version': {
    ...BUNDLE,
    [INFO]:
      '/** Größe: @Version("1.2.3") */\n// @Version("1.2.3")\n@Other("@Version(")\n@org.osgi.annotation.versioning.Version( value = "«1.2.3»" )\npackage shop;\n',
  },
  packageinfo: { ...BUNDLE, [PACKAGEINFO]: '# version 1.2.3 für alle\nversion\t«1.2.3».q\n' },
  'both of those': { ...BUNDLE, [INFO]: '@Version("«1.2.3»") package shop;\n', [PACKAGEINFO]: 'version=«1.2.3»\n' },
  'a clause': {
    'bnd.bnd':
      '# Bundle-Version: 1.2.3 (älter)\nBundle-Version = «1.2.3».${tstamp}\nExport-Package: \\\n  !shop.impl, other;version=1.2.3;uses:="a,shop", \\\n  shop ; x="a;version=1" ; \\\n    version = "«1.2.3»", *;version=1.2.3\n',
    [PACKAGEINFO]: 'version 1.0.0\n',
  },
  'a wildcard in -exportcontents': { 'bnd.bnd': `${BUNDLE['bnd.bnd']}-exportcontents: sh*;version=«1.2.3»\n` },
  'macros and an include': {
    'bnd.bnd': '-include: shared.bnd\nBundle-Version: ${base}.SNAPSHOT\nExport-Package: ${api}\nunused: 1.2.3\n',
    'shared.bnd': 'base «1.2.3»\napi: other, shop;version=${v}\nv=${w}\nw=«1.2.3»\n',
  },
  'only the bundle': { 'bnd.bnd': `${BUNDLE['bnd.bnd']}Export-Package: shop\n` },
};

describe.each(Object.keys(ENCODINGS))('in %s', (encoding) => {
  test.each(Object.entries(PROJECTS))('a version in %s is raised, and nothing else changes', async (_, files) => {
    const encode = ENCODINGS[encoding];
    const folder = projectOf(mapValues(files, (text) => encode(before(text))));
    // The second run sees the same old JAR, as after a crash.
    for (let round = 0; round < 2; round++) {
      expect((await fix(folder)).problems).toEqual(['info version-raised', 'info version-raised']);
      expect(mapValues(files, (_, path) => readFileSync(join(folder, path)))).toEqual(
        mapValues(files, (text) => encode(after(text))),
      );
    }
  });
});

test('a version that two need gets the higher', async () => {
  const folder = projectOf({ 'bnd.bnd': 'Bundle-Version: 1.2.3' });
  const headers = { 'Export-Package': 'shop;version=1.2.3,till;version=1.2.3' };
  await check(shop([], { headers, more: ['till/A', 'till/B'] }), shop(['add'], { headers, more: ['till/A'] }), folder, {
    fix: true,
  });
  expect(readFileSync(join(folder, 'bnd.bnd'), 'utf8')).toBe('Bundle-Version: 2.0.0');
});

test.each([
  [{ ...BUNDLE, [INFO]: '\n@Version(Shop.VERSION) package shop;' }, 2],
  [{ 'bnd.bnd': `${BUNDLE['bnd.bnd']}\nExport-Package: shop;version=1.2.\${n}\nn=3` }, 3],
  [{ 'bnd.bnd': `${BUNDLE['bnd.bnd']}Export-Package: shop;version=\${v}.3\nv=1.2` }, 2],
])('a version that is computed stays an error, with its line', async (files, line) => {
  const { diagnostics } = await fix(projectOf(mapValues(files, before)));
  expect(diagnostics).toMatchObject([
    { severity: 'error', line, help: expect.stringContaining('by hand') },
    { code: 'version-raised' },
  ]);
});

test('a version that comes from elsewhere is not taken for that of the bundle', async () => {
  const folder = projectOf({ 'bnd.bnd': 'Bundle-Version: 5.0.0' });
  const { diagnostics } = await check(shop([], { version: '5.0.0', packageVersion: '1.2.3' }), shop(['add']), folder, {
    fix: true,
    stepProblems: 'ignore',
  });
  expect(diagnostics).toMatchObject([{ severity: 'error', help: expect.stringContaining('found no place') }]);
});

test("a PDE project's manifest is raised, even across a line break", async () => {
  const manifest =
    'Manifest-Version: 1.0\r\nBundle-ManifestVersion: 2\r\nBundle-SymbolicName: shop\r\nBundle-Version: «1.2.3».qualifier\r\nExport-Package: other,\r\n shop;version="«1.2\r\n .3»"\r\n';
  const folder = projectOf({
    'META-INF/MANIFEST.MF': before(manifest),
    'build.properties': 'source.. = src/\nbin.includes = META-INF/,.\n',
  });
  expect(await cli(folder, ['baseline', shop([]), shop(['add']), '--fix'])).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('version-raised'),
  });
  expect(readFileSync(join(folder, 'META-INF/MANIFEST.MF'), 'utf8')).toBe(after(manifest).replace('0"', '0\r\n "'));
});

describe.each([
  {
    what: '--fix',
    file: 'src/shop/packageinfo',
    text: `#${'x'.repeat(200_000)}\nversion 1.2.3\n`,
    rules: 'error',
    sign: 'version 2.0.0',
  },
  {
    what: 'writing filters',
    file: '.api_filters',
    text: `<component><!--${'x'.repeat(200_000)}--></component>`,
    rules: 'filter',
    sign: 'Suppressed by',
  },
])('$what', ({ file, text, rules, sign }) => {
  const prepare = () => {
    const folder = projectOf({ [file]: text, '.apiconfig': `major.version.error=${rules}` });
    const args = [CLI, 'baseline', shop([], { version: '2', packageVersion: '1.2.3' }), shop(['add']), '--fix'];
    return {
      folder,
      args,
      options: { cwd: folder, env: isolatedEnv() },
      read: () => readFileSync(join(folder, file), 'utf8'),
    };
  };

  (process.platform === 'win32' ? test.skip : test)(
    'leaves the old file when there is no room for the new',
    async () => {
      const { folder, args, options, read } = prepare();
      const full = await run(
        'sh',
        ['-c', 'trap "" XFSZ; ulimit -f 64; exec "$@"', 'sh', process.execPath, ...args],
        options,
      );
      expect(full).toMatchObject({ status: 1, stderr: expect.stringContaining('error[file-system]') });
      expect(full.stderr).not.toMatch(/version-raised|problem-filtered/);
      expect(read()).toBe(text);
      expect(readdirSync(folder, { recursive: true }).join()).not.toContain('.tmp');
    },
  );

  test('leaves the old file or the new when it is killed, and the next run succeeds', async () => {
    const { folder, args, options, read } = prepare();
    const child = spawn(process.execPath, args, { ...options, stdio: 'ignore' });
    const watcher = watch(join(folder, file, '..'), () => child.kill('SIGKILL'));
    await once(child, 'exit');
    watcher.close();
    const interrupted = read();
    expect(await run(process.execPath, args, options)).toMatchObject({ status: 0 });
    expect(read()).toContain(sign);
    expect([text, read()]).toContain(interrupted);
  });
});
