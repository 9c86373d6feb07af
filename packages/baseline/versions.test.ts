import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cli, cliJson, tempFolder, zipOf } from '../../test-support';
import { check, interfaceWith, jarOf, manifestOf, projectOf, shop } from './test-support';

const addition = { more: ['shop/Till'] };

describe('the version of a package', () => {
  test.each([
    ['1.4.2', '1.5.0', 'minor', undefined],
    ['1.4.2', '1.4.3', 'minor', '1.5.0'],
    ['1.4.2', '7.0.0', 'minor', undefined],
    ['1.4.2', '1.3.0', 'minor', '1.5.0'],
    ['1.4.2.alpha', '1.4.2.beta', 'minor', '1.5.0'],
    ['1.4.2.RELEASE', '1.5.0.A', 'minor', undefined],
    ['4.5.0', '4.6.0', 'major', '5.0.0'],
    ['0.3.0', '0.3.0', 'major', undefined],
    ['0.9.0', '1.0.0', 'major', undefined],
    ['1.4.2', '1.3.0', 'unchanged', undefined],
  ])('from %s to %s with a %s change needs %s', async (before, after, delta, needs) => {
    const newer = shop(delta === 'major' ? [] : ['add'], { packageVersion: after, ...(delta === 'minor' && addition) });
    const [it] = (await check(newer, shop(['add'], { packageVersion: before }))).packages;
    expect([it.delta, it.mismatch ? it.suggestedVersion : undefined]).toEqual([delta, needs]);
  });
});

describe('the version of a bundle', () => {
  const source = { 'OSGI-OPT/src/impl/Store.java': 'interface Store {}' };
  const store = (...methods: string[]) => ({ 'impl/Store.class': interfaceWith('impl/Store', methods) });
  const twoPackages = { more: ['till/Till'], headers: { 'Export-Package': 'shop;version=1.2.3,till' } };
  test.each<[string, Parameters<typeof shop>[1], Parameters<typeof shop>[1], string | undefined]>([
    ['nothing changed', {}, {}, undefined],
    [
      'only its qualifier changed',
      { headers: { 'Bundle-Version': '1.2.3.b' } },
      { headers: { 'Bundle-Version': '1.2.3.a' } },
      undefined,
    ],
    ['it was lowered', {}, { headers: { 'Bundle-Version': '1.1' } }, '1.2.4'],
    ['a header changed', { headers: { 'Bundle-Vendor': 'a' } }, { headers: { 'Bundle-Vendor': 'b' } }, '1.2.4'],
    [
      'the tool changed',
      { headers: { Tool: 'a', 'Created-By': 'a' } },
      { headers: { 'Bnd-LastModified': '1' } },
      undefined,
    ],
    [
      'imports were reordered',
      { headers: { 'Import-Package': 'a;x=1;y=2,b' } },
      { headers: { 'Import-Package': 'b,a;y=2;x=1' } },
      undefined,
    ],
    ['the JDK changed', { headers: { 'Build-Jdk-Spec': '17' } }, { headers: { 'Build-Jdk-Spec': '21' } }, undefined],
    [
      'a requirement was spelt otherwise',
      { headers: { 'Require-Capability': 'a;effective:=active;filter:="(a=b)"', 'Import-Package': 'b;version=1.0' } },
      { headers: { 'Require-Capability': 'a;filter:="(a=b)";effective:=active', 'Import-Package': 'b;version=1' } },
      undefined,
    ],
    [
      'XML was laid out otherwise',
      { files: { 'OSGI-INF/a.xml': '<a x="1" y="2\n3"/>' } },
      { files: { 'OSGI-INF/a.xml': '<a y="2 3"\n x="1"></a>' } },
      undefined,
    ],
    [
      'XML changed',
      { files: { 'OSGI-INF/a.xml': '<a x="1"/>' } },
      { files: { 'OSGI-INF/a.xml': '<a x="2"/>' } },
      '1.2.4',
    ],
    ['a resource changed', { files: { 'a.txt': 'a' } }, { files: { 'a.txt': 'b' } }, '1.2.4'],
    ['a resource was removed', { files: { 'a.txt': 'a' } }, {}, '1.2.4'],
    ['it was signed', {}, { files: { 'META-INF/A.SF': 'a', 'META-INF/A.RSA': 'a' } }, undefined],
    ['a private class changed', { files: store('a') }, { files: store() }, '1.2.4'],
    [
      'a class changed and its source did not',
      { files: { ...store('a'), ...source } },
      { files: { ...store(), ...source } },
      undefined,
    ],
    ['a package was added', {}, twoPackages, '1.3.0'],
    ['a package was removed', twoPackages, {}, '2.0.0'],
    ['it has another name', twoPackages, { headers: { 'Bundle-SymbolicName': 'other' } }, undefined],
    ['it is below 1.0', { ...twoPackages, version: '0.3.0' }, { version: '0.3.0' }, undefined],
  ])('when %s', async (_, before, after, needs) => {
    const { bundle } = await check(shop([], after), shop([], before));
    expect(bundle.mismatch ? bundle.suggestedVersion : undefined).toBe(needs);
  });
});

describe('instructions', () => {
  const under = (instructions: string, newer: string, older: string) =>
    check(newer, older, projectOf({ 'bnd.bnd': instructions }));

  test('-diffignore leaves out headers and resources', async () => {
    const [newer, older] = ['a', 'b'].map((it) =>
      shop([], { headers: { 'Git-SHA': it }, files: { 'META-INF/maven/pom.xml': it } }),
    );
    expect((await under('-diffignore: Git-SHA', newer, older)).bundle.changes).toMatchObject([
      { message: 'META-INF/maven/pom.xml was changed' },
    ]);
    expect((await under('-diffignore: Git-SHA, META-INF/maven/*', newer, older)).problems).toEqual([]);
  });

  test("-fixupmessages knows a mismatch by bnd's words", async () => {
    const { problems } = await under('-fixupmessages: "Baseline mismatch";is:=warning', shop([]), shop(['add']));
    expect(problems).toEqual(['warning version-too-low', 'error version-too-low']);
  });

  test('-diffpackages leaves out packages, and changes below a threshold', async () => {
    const [newer, older] = [shop([], { ...addition, version: '1.2.4', packageVersion: '1.2.3' }), shop([])];
    expect(await under('-diffpackages: !shop, *', newer, older)).toMatchObject({ packages: [], problems: [] });
    expect(await under('-diffpackages: *;threshold=MAJOR', newer, older)).toMatchObject({
      packages: [{ delta: 'minor' }],
      problems: [],
    });
    expect((await under('-diffpackages: *;threshold=MINOR', newer, older)).packages[0].mismatch).toBe(true);
    expect((await under('\n-diffpackages: *;threshold=BIG', newer, older)).diagnostics).toMatchObject([
      { code: 'baseline-option', line: 2 },
    ]);
  });

  test.each([
    ['0.3.0', true],
    ['0.0.3', false],
  ])('-baselineincludezeromajor on %s', async (version, mismatch) => {
    const result = await under(
      '-baselineincludezeromajor: true',
      shop([], { ...addition, version }),
      shop([], { version }),
    );
    expect(result).toMatchObject({ packages: [{ mismatch }], bundle: { mismatch } });
  });

  test.each(['x-internal:=true', 'x-friends:="a,b"'])(
    'a package with %s is API unless an option says otherwise',
    async (mark) => {
      const headers = { 'Export-Package': `shop;version=1;${mark}` };
      const [newer, older] = [shop([], { headers, version: '1.2.4' }), shop(['add'], { headers })];
      expect((await check(newer, older)).packages).toMatchObject([{ delta: 'major' }]);
      expect(await check(newer, older, projectOf(), { excludeInternal: true })).toMatchObject({
        packages: [],
        problems: [],
      });
      expect((await check(newer, shop([]), projectOf(), { excludeInternal: true })).packages).toMatchObject([
        { delta: 'removed' },
      ]);
    },
  );
});

test('classes are found on Bundle-ClassPath', async () => {
  const nested = async (...methods: string[]) =>
    tempFolder({
      ...manifestOf({ 'Export-Package': 'shop;version=1', 'Bundle-ClassPath': '., lib/a.jar' }),
      'lib/a.jar': await zipOf({ 'shop/Cart.class': interfaceWith('shop/Cart', methods) }),
    });
  expect((await check(await nested(), await nested('add'))).packages).toMatchObject([{ delta: 'major' }]);
});

describe('bad input', () => {
  test('a JAR that is no bundle', async () => {
    expect((await check(tempFolder({ 'a.txt': '' }), shop([]))).problems).toEqual(['error not-a-bundle']);
  });

  test('a damaged class', async () => {
    const newer = shop([], { files: { 'shop/Cart.class': interfaceWith('shop/Cart', []).subarray(0, 40) } });
    expect((await check(await jarOf(newer), shop([]))).problems).toEqual(['error class-damaged']);
  });

  test('a class that extends itself', async () => {
    const newer = shop([]);
    const bytes = interfaceWith('shop/Cart', []);
    bytes.writeUInt16BE(2, bytes.length - 10);
    writeFileSync(join(newer, 'shop/Cart.class'), bytes);
    expect((await check(newer, shop([]))).problems).toEqual(['error hierarchy-cycle']);
  });
});

describe('the command', () => {
  test('gives the documented JSON, and fails on a version that is too low', async () => {
    const versions = { oldVersion: '1.2.3', newVersion: '1.2.3', suggestedVersion: '2.0.0', mismatch: true };
    expect(await cliJson(projectOf(), ['baseline', await jarOf(shop([])), await jarOf(shop(['add']))])).toMatchObject({
      status: 1,
      ok: false,
      packages: [
        {
          name: 'shop',
          delta: 'major',
          ...versions,
          changes: [{ kind: 'member-removed', level: 'major', type: 'shop.Cart', member: 'add()' }],
        },
      ],
      bundle: versions,
    });
  });

  test('loads no workspace, repository, bundler or XML code for two JARs', async () => {
    const folder = projectOf({
      'spy.cjs':
        'const fs = require("fs"), read = fs.readFileSync; fs.readFileSync = (file, ...rest) => (console.error(file), read(file, ...rest));',
    });
    const { status, stderr } = await cli(folder, ['baseline', shop([]), shop([])], {
      NODE_OPTIONS: '--require ./spy.cjs',
    });
    expect([status, stderr]).toEqual([0, expect.stringContaining('baseline.js')]);
    expect(stderr).not.toMatch(/(workspace|repository|bundler|instructions)\.js|fast-xml/);
  });

  test('`build` also judges a project that sets -baseline', async () => {
    const instructions =
      'Bundle-SymbolicName: shop\nBundle-Version: 1.2.3\n-includeresource: a;literal=a\n-baseline: *;file=old.jar';
    const folder = projectOf({ 'bnd.bnd': instructions, 'old.jar': readFileSync(await jarOf(shop([]))) });
    const { status, diagnostics } = await cliJson(folder, ['build', '.']);
    expect([status, diagnostics]).toEqual([
      1,
      expect.arrayContaining([expect.objectContaining({ code: 'version-too-low' })]),
    ]);
  });

  test('says that it needs a JDK', async () => {
    const result = await cliJson(projectOf(), ['baseline', shop([]), shop([])], { JAVA_HOME: '', PATH: '' });
    expect(result).toMatchObject({ status: 1, diagnostics: [{ code: 'jdk-missing' }], packages: [], bundle: null });
  });
});
