import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { cliJson, tempFolder, unzip, zipOf } from '../../test-support';

const NAME = 'Bundle-SymbolicName: a\n';
// Enough files for a ledger.
const MANY = Object.fromEntries(Array.from({ length: 400 }, (_, index) => [`in/p/${index}.txt`, '']));

/** Builds twice, and gives the paths in the JAR. The second JAR must equal the first. */
async function buildTwice(folder: string) {
  const build = async () => {
    const { ok, diagnostics, bundles } = await cliJson(folder, ['build', 'a.bnd']);
    expect({ ok, diagnostics }).toMatchObject({ ok: true });
    return readFileSync(bundles[0].path);
  };
  const first = await build();
  expect((await build()).equals(first)).toBe(true);
  return [...(await unzip(first)).keys()];
}

describe('a bundle does not pack its previous JAR', () => {
  test.each([
    '-includeresource: in\n-output: in/new/folder/a.jar',
    '-includeresource: @in\n-output: in/a.jar',
    '-includeresource: inner.jar=@in\n-output: in/a.jar',
    '-includeresource: in/p/*\n-output: in/p/a.jar',
    '-classpath: in\n-includepackage: p\n-output: in/p/a.jar',
    '-wab: in\n-output: in/a.jar',
    '-includeresource: in\n-output: link/a.jar',
    '-includeresource: link\n-output: in/a.jar',
  ])('%j', async (instructions) => {
    const folder = tempFolder({ ...MANY, 'a.bnd': NAME + instructions });
    symlinkSync(join(folder, 'in'), join(folder, 'link'));
    expect((await buildTwice(folder)).filter((path) => path.includes('a.jar'))).toEqual([]);
  });

  test('through a link of another name', async () => {
    const folder = tempFolder({ 'in/x': '', 'a.bnd': `${NAME}-includeresource: in` });
    symlinkSync(join(folder, 'a.jar'), join(folder, 'in/latest'));
    expect(await buildTwice(folder)).not.toContain('latest');
  });

  test('whose name only a given manifest tells', async () => {
    const folder = tempFolder({ 'm.mf': 'Bundle-SymbolicName: b\n', 'a.bnd': '-manifest: m.mf\n-includeresource: .' });
    expect(await buildTwice(folder)).not.toContain('b.jar');
    expect(existsSync(join(folder, 'b.jar'))).toBe(true);
  });

  test('in place of its namesake on the class path', async () => {
    const bnd = '-classpath: lib/a.jar\n-includeresource: a.jar';
    expect(await buildTwice(tempFolder({ 'lib/a.jar': await zipOf({ x: '' }), 'a.bnd': NAME + bnd }))).toContain(
      'a.jar',
    );
  });
});

test.each([
  ['-classpath: a.jar\nExport-Package: p', 'a.jar'],
  ['-classpath: link/a.jar\nExport-Package: p', 'a.jar'],
  ['-includeresource: @a.jar\n-failok: true', 'a.jar'],
  ['-includeresource: -a.jar\n-output: link/', 'a.jar'],
  ['-includeresource: a.bnd\n-outputmask: a.bnd', 'a.bnd'],
  ['-include: more.bnd\n-output: more.bnd', 'more.bnd'],
])('%j may not overwrite %s', async (instructions, input) => {
  const more = '-includeresource: x;literal=y';
  const folder = tempFolder({ 'a.jar': await zipOf({ 'p/x': '' }), 'more.bnd': more, 'a.bnd': NAME + instructions });
  symlinkSync(folder, join(folder, 'link'));
  const before = readFileSync(join(folder, input));
  expect(await cliJson(folder, ['build', 'a.bnd'])).toMatchObject({
    status: 1,
    diagnostics: [{ code: 'output-is-input', file: 'a.bnd' }],
  });
  expect(readFileSync(join(folder, input))).toEqual(before);
});
