import { symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';
import type { Input } from '@nx-bnd/instructions';
import { tempFolder, unzip, zipOf } from '../../test-support';
import { fuzz } from '../../test-support/fuzz';
import { includeResources, resourceInputs } from '.';
import { include, settingsIn } from './test-support/include';

// What agrees with bnd is in cases/resources. These are the messages, inputs and encodings.

describe('a source that is missing', () => {
  test.each([
    ['LICENCE', 'did you mean LICENSE?'],
    ['docs\\new.txt', 'forward slashes'],
    ['“LICENSE”', 'curly quotes'],
    ['a={LICENSE}', 'around the whole clause'],
    ['nothing/like/it', 'put - before it'],
  ])('%s', async (source, help) => {
    const { diagnostics } = await include(`a: 1\n-includeresource: ${source}`, { LICENSE: '' });
    expect(diagnostics).toMatchObject([{ code: 'resource-not-found', line: 2, help: expect.stringContaining(help) }]);
  });

  test('does not stop the other clauses', async () => {
    const { problems, texts } = await include('-includeresource: one, ../a;literal=x, b;cmd=date, c;literal=3, d=');
    expect(problems).toEqual(
      ['resource-not-found', 'unsafe-path', 'resource-command', 'resource-syntax'].map((it) => `error ${it}`),
    );
    expect(texts).toEqual({ c: '3' });
  });
});

test.each([
  ['site;flatten=true', 'write flatten:='],
  ['site;recursiv:=false', 'write recursive:='],
  ['site;rename:=x', 'this kind of clause takes'],
  ['@site;rename:=x', 'needs a selector'],
  ['{@site}', 'only files and folders'],
])('%s warns of what has no effect', async (clause, help) => {
  const { diagnostics } = await include(`-includeresource: ${clause}`, { 'site/a': '' });
  expect(diagnostics).toMatchObject([{ code: 'resource-option-ignored', help: expect.stringContaining(help) }]);
});

test('a renamed entry cannot leave the JAR', async () => {
  const { problems } = await include('-includeresource: @a.jar!/(*);rename:=../$1', {
    'a.jar': await zipOf({ a: '' }),
  });
  expect(problems).toEqual(['error unsafe-path']);
});

test('a rolled-up folder obeys its selector, and is the same wherever it lies', async () => {
  const roll = () => include('-includeresource: a.zip=@site!/*.txt', { 'site/a.txt': 'a', 'site/b.html': 'b' });
  const [first, second] = [await roll(), await roll()];
  expect([...(await unzip(first.bytes['a.zip'])).keys()]).toEqual(['a.txt']);
  expect(second.bytes).toEqual(first.bytes);
});

test('follows links, but not their loops, in folders with blanks and accents', async () => {
  const folder = tempFolder({ 'crème brûlée/a b.txt': 'a', 'far/c': 'c', 'bnd.bnd': '-includeresource: crème brûlée' });
  symlinkSync(join(folder, 'far'), join(folder, 'crème brûlée/near'), 'junction');
  symlinkSync(join(folder, 'crème brûlée'), join(folder, 'far/back'), 'junction');
  expect((await include('', {}, { folder })).texts).toEqual({ 'a b.txt': 'a', 'near/c': 'c' });
});

test('unrolls a download, unless it is optional and fails', async () => {
  const jar = join(tempFolder({ 'a.jar': await zipOf({ a: '1', b: '2' }) }), 'a.jar');
  const download = async (url: string) => (url.endsWith('/a.jar') ? jar : fail('not-found', url));
  const clauses = '@https://repo.example.com/a.jar!/a, -@https://repo.example.com/b.jar';
  expect(await include(`-includeresource: ${clauses}`, {}, { download })).toMatchObject({
    problems: [],
    texts: { a: '1' },
  });
});

describe('a preprocessed file', () => {
  const utf16 = (text: string) => Buffer.from(`\uFEFF${text}`, 'utf16le');
  const binary = Buffer.from('\xca\xfe\0\0${oven}\r', 'latin1');
  const zeroSecond = Buffer.from('\x01\0\x02\x03\r\0', 'latin1');
  test.each([
    ['CRLF', Buffer.from('${oven}\r\nb'), Buffer.from('220\nb\n')],
    ['a byte-order mark', Buffer.from('\uFEFF${oven}\n'), Buffer.from('\uFEFF220\n')],
    ['Latin-1', Buffer.from('café ${oven}\n', 'latin1'), Buffer.from('café 220\n', 'latin1')],
    ['UTF-16', utf16('café ${oven}\n'), utf16('café 220\n')],
    ['nothing', Buffer.of(), Buffer.of()],
    ['binary data', binary, binary],
    ['binary data that starts like UTF-16', zeroSecond, zeroSecond],
  ])('with %s', async (_, template, expected) => {
    expect((await include('oven: 220\n-includeresource: {a.dat}', { 'a.dat': template })).bytes).toEqual({
      'a.dat': expected,
    });
  });
});

test('all that is read is tracked, and is known before the build', async () => {
  const clauses = 'site, -absent.txt, @a.jar, lib/=lib/*.jar, {conf.txt}, a;literal=1';
  const files = {
    'site/a.txt': '',
    'a.jar': await zipOf({}),
    'lib/b.jar': '',
    'conf.txt': '${env;OVEN} ${cat;far.txt}',
    'far.txt': '',
  };
  const { folder, inputs } = await include(`-includeresource: ${clauses}`, files);
  const shown = (list: Input[]) =>
    new Set(list.map((it) => ('path' in it ? `${it.kind} ${relative(folder, it.path)}` : Object.values(it).join(' '))));
  const expected = [
    'folder site',
    'file absent.txt',
    'file a.jar',
    'folder lib',
    'file conf.txt',
    'env OVEN',
    'file far.txt',
  ];
  expect(shown(inputs)).toEqual(new Set(expected));
  const foreseen: Input[] = [];
  resourceInputs(await settingsIn(folder, foreseen));
  expect(shown(foreseen)).toEqual(new Set(expected));
});

test('any clause gives a result or a diagnostic', async () => {
  const folder = tempFolder({ 'site/a.txt': '${a}', 'a.jar': await zipOf({ 'a.txt': 'a' }), 'bnd.bnd': '' });
  const settings = await settingsIn(folder);
  const samples = [
    '{t/=-site};filter:=*.txt;flatten:=true',
    't=@a.jar!/(*).txt;rename:=$1.md, a.zip=@site',
    'a.txt;literal=x, site;onduplicate:="MERGE,WARN,notices"',
  ];
  await fuzz(samples, async (input) => {
    // A mutation must not send the test through the machine's own folders.
    const value = input.toString().replace(/(^|[^\w!)*])[/\\~]+|\.\./g, '$1');
    const request = {
      settings: settings.with({ variables: { '-includeresource': value } }),
      classpath: [],
      existing: new Map(),
    };
    await includeResources(
      { ...request, clauses: request.settings.clauses('-includeresource') },
      ({ code, message }) => {
        if (code === 'internal-error') throw new Error(message);
      },
    );
  });
});
