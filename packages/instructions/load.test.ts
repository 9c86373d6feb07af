import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { tempFolder, zipOf } from '../../test-support';
import { instructionsOf } from './load';
import { read, valueOf } from './test-support';

test('an override warns at the line that lost, and suggests the tilde', async () => {
  const { value, problems, diagnostics } = await valueOf('-include: b.bnd\nsame: 1\nit: own', {
    'b.bnd': 'same: 1\nit: b',
  });
  expect([value, problems]).toEqual(['b', ['warning include-override a.bnd:3']]);
  expect(diagnostics[0].help).toContain('-include: ~b.bnd');
});

test('a cycle is an error at the include that closes it, through a link too', async () => {
  const ring = await valueOf('-include: b.bnd', { 'b.bnd': '\n-include: -x.bnd,\\\n a.bnd' });
  expect(ring.problems).toEqual(['error include-cycle b.bnd:3']);
  expect(ring.diagnostics[0].message).toContain('a.bnd → b.bnd → a.bnd');

  const linked = tempFolder({ 'c.bnd': '-include: again/c.bnd' });
  symlinkSync(linked, join(linked, 'again'), 'junction');
  expect((await valueOf(`-include: ${linked}/c.bnd`)).diagnostics).toMatchObject([{ code: 'include-cycle' }]);
});

test('a file that is included twice is an error, as in bnd', async () => {
  const files = { 'b.bnd': '-include: d.bnd', 'c.bnd': '-include: d.bnd', 'd.bnd': '' };
  expect((await valueOf('-include: b.bnd, c.bnd', files)).problems).toEqual(['error include-repeated c.bnd:1']);
});

test('every file is an input, even an optional one that is missing', async () => {
  const { inputs, folder } = await valueOf('-include: b.bnd, -absent.bnd', { 'b.bnd': '' });
  expect(inputs).toEqual(['a.bnd', 'b.bnd', 'absent.bnd'].map((name) => ({ kind: 'file', path: join(folder, name) })));
});

test("a path may use the parent's keys, backslashes, blanks and any letters", async () => {
  const parent = instructionsOf({ folder: 'thé vert' }, { base: '/' });
  const { value, problems } = await valueOf('-include: ${folder}\\\\b.bnd', { 'thé vert/b.bnd': 'it: b' }, { parent });
  expect([value, problems]).toEqual(['b', []]);
});

test('file: and jar: URLs are read, with their own includes', async () => {
  const jar = await zipOf({ 'conf/b.bnd': '-include: c.bnd', 'conf/c.bnd': 'two: 2' });
  const shared = tempFolder({ 'a b/one.bnd': 'one: 1', 'lib.jar': jar });
  const url = (path: string) => pathToFileURL(join(shared, path)).href;
  const { value, inputs } = await valueOf(
    `-include: ${url('a b/one.bnd')}, jar:${url('lib.jar')}!/conf/b.bnd\nit: \${one}\${two}`,
  );
  expect(value).toBe('12');
  expect(inputs).toContainEqual({ kind: 'file', path: join(shared, 'lib.jar') });
});

describe('a remote file', () => {
  const served: Record<string, string> = {
    'https://repo.example.com/bnd/a.bnd': '-include: b.bnd, -gone.bnd',
    'https://repo.example.com/bnd/b.bnd': 'it: ${.}',
    'https://repo.example.com/local.bnd': '-include: file:///shared/local.bnd',
  };
  const fetchUrl = async (url: string) => (url in served ? Buffer.from(served[url]) : undefined);

  test('includes its neighbours', async () => {
    const { value, problems } = await valueOf('-include: https://repo.example.com/bnd/a.bnd', {}, { fetchUrl });
    expect([value, problems]).toEqual(['https://repo.example.com/bnd', []]);
  });

  test('cannot include a local one', async () => {
    const { diagnostics } = await valueOf('-include: https://repo.example.com/local.bnd', {}, { fetchUrl });
    expect(diagnostics).toMatchObject([{ code: 'include-url' }]);
  });

  test.each(['ftp://repo.example.com/a.bnd', 'https://', 'https://repo.example.com/bnd/a.bnd'])(
    '%s is refused where it cannot be fetched',
    async (url) => expect((await valueOf(`-include: ${url}`)).problems).toEqual(['error include-url a.bnd:1']),
  );
});

test('includes nest 100 deep and no deeper', async () => {
  const chain = (depth: number) =>
    Object.fromEntries(
      Array.from({ length: depth + 1 }, (_, n) => [`${n}.bnd`, n < depth ? `-include: ${n + 1}.bnd` : 'it: end']),
    );
  expect((await read(chain(100), (settings) => settings.get('it'))).value).toBe('end');
  expect((await read(chain(101), () => undefined)).problems).toEqual(['error include-limit 100.bnd:1']);
});

test('a clause knows its own file and line', async () => {
  const files = {
    'a.bnd': '-include: b.bnd\n-list: one,\\\n  two,\\\n  ${more}',
    'b.bnd': '\n-list.b: four\nmore: three',
  };
  const { value, folder } = await read(files, (settings) => settings.merged('-list'));
  expect(value!.map(({ name, place }) => `${name} ${place!.file!.slice(folder.length + 1)}:${place!.line}`)).toEqual([
    'one a.bnd:2',
    'two a.bnd:3',
    'three b.bnd:3',
    'four b.bnd:2',
  ]);
});
