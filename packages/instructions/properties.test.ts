import fc from 'fast-check';
import { decodeText } from '@nx-bnd/files';
import { fuzz } from '../../test-support/fuzz';
import { parseProperties } from './properties';
import { read, valueOf } from './test-support';

const CLEAN =
  '-include: part.bnd\n# Thé\nBundle-Name: Thé à ${size} €\nExport-Package: a;version=1,\\\n    b\nlast: end\n';
const windows1252 = (text: string) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1');

const SAVED: Record<string, (text: string) => Buffer | string> = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le'),
  'Windows-1252': windows1252,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  tabs: (text) => text.replaceAll(': ', ':\t').replaceAll('    ', '\t'),
  'no final newline': (text) => text.trimEnd(),
  'a final Ctrl-Z': (text) => `${text}\x1a`,
};

describe.each(['a.bnd', 'a.bndrun'])('%s', (name) => {
  test.each(Object.keys(SAVED))('reads the same with %s', async (form) => {
    const files = { [name]: SAVED[form](CLEAN), 'part.bnd': SAVED[form]('size: ½\n') };
    const { value, problems } = await read(files, (settings) =>
      settings.keys().map((key) => [key, settings.get(key), settings.definition(key)!.line]),
    );
    expect(problems).toEqual([]);
    expect(value).toEqual([
      ['Bundle-Name', 'Thé à ½ €', 3],
      ['Export-Package', 'a;version=1,b', 4],
      ['last', 'end', 6],
      ['size', '½', 1],
    ]);
  });
});

test.each([
  ['a: one,\\ \n  two', ['blank-after-backslash 2', 'key-without-value 3']],
  ['a: one,\n  b;version=1', ['invalid-key 3']],
  ['Import-Package: a,\\\n b;version=“[1,2)”', ['curly-quote 3']],
  ['-runrequires: osgi.identity;filter:=‘(a=b)’', ['curly-quote 2']],
  ['-classpath: lib\\guava.jar', ['invalid-escape 2']],
  ['home: C:\\users', ['invalid-escape 2']],
  ['home: C:\\temp', ['windows-path 2']],
  ['-includeresource: res\\notes.txt', ['windows-path 2']],
  ['–includeresource: a', ['look-alike 2']],
  ['Export-Package:\u00a0a', ['look-alike 2']],
  ['Bundle-Name: “Tea” – for\u00a0two\nverse: one\\ntwo\n-includeresource: a;literal="b\\nc", C:\\\\temp', []],
])('names the line and the cause in %j', async (text, expected) => {
  const { diagnostics } = await valueOf(`# first\n${text}`);
  expect(diagnostics.map(({ code, line }) => `${code} ${line}`)).toEqual(expected);
  for (const { severity, help } of diagnostics) expect([severity, typeof help]).toEqual(['warning', 'string']);
});

test('a line that ends in an escaped backslash does not continue', async () => {
  expect((await valueOf('folder: C:\\\\\nit: ${folder}!')).value).toBe('C:\\!');
});

test('any value survives being escaped', () => {
  const escape = (text: string) =>
    text.replace(/[^a-z]/g, (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`);
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (value) => {
      expect(
        parseProperties(`key: ${escape(value)}\nnext: 1`, undefined, () => undefined).map(({ raw }) => raw),
      ).toEqual([value, '1']);
    }),
    { seed: 1 },
  );
});

test('mutated files give keys on lines that exist', async () => {
  const samples = [CLEAN, 'a\\ b\\\n c = \\u00e9\\t\\\n\\\n!x\nkey\n', Buffer.from(CLEAN, 'utf16le')];
  const { results } = await fuzz(samples, (bytes) => {
    const { text } = decodeText(bytes);
    const lines = text.split(/\r\n|\r|\n/).length;
    for (const { key, line } of parseProperties(text, 'a.bnd', () => undefined))
      if (key === '' || !(line! >= 1 && line! <= lines)) throw new Error(`${key} on line ${line}`);
  });
  expect(results).toBeGreaterThan(0);
});

test('before an indented line, two backslashes continue the value, with a warning', async () => {
  const { value, problems } = await valueOf('it: one,\\\\\n  two');
  expect([value, problems]).toEqual(['one,two', ['warning invalid-escape a.bnd:1']]);
});
