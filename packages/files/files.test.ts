import { spawnSync } from 'node:child_process';
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import fc from 'fast-check';
import { displayPath } from '@nx-bnd/diagnostics';
import { tempFolder } from '../../test-support';
import { fuzz } from '../../test-support/fuzz';
import {
  beginFile,
  decodeText,
  encodeText,
  isInside,
  listFiles,
  parseXml,
  resolveInside,
  writeAtomically,
  writeXml,
} from './index';

test('paths that are compared as text give what `relative` gives', () => {
  const names = fc.array(fc.constantFrom('a', 'ab', '.', '..', '', '.a', 'a..'), { maxLength: 4 });
  const path = names.map((it) => `/${it.join('/')}`);
  fc.assert(
    fc.property(path, path, (folder, file) => {
      const way = relative(folder, file).split(sep);
      expect(displayPath(file, folder)).toBe(way.join('/') || '.');
      expect(isInside(folder, file)).toBe(way[0] !== '..');
    }),
    { seed: 1, numRuns: 3000 },
  );
});

describe('text', () => {
  const text = 'a: “Café”\r\nb: 2';
  test.each([
    ['UTF-8', Buffer.from(text)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16LE', Buffer.from(text, 'utf16le')],
    ['UTF-16LE with a mark', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE with a mark', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from('a: \x93Caf\xe9\x94\r\nb: 2', 'latin1')],
  ])('%s is read, and written back as it was', (_, bytes) => {
    const decoded = decodeText(bytes);
    expect(decoded).toMatchObject({ text, lineEnd: '\r\n' });
    expect(encodeText(decoded.text, decoded).equals(bytes)).toBe(true);
  });
});

describe('writing', () => {
  test('the old content stays until the commit, and a discard leaves nothing', () => {
    const folder = tempFolder({ a: 'old' });
    const pending = beginFile(join(folder, 'a'));
    pending.write('new');
    expect(readFileSync(join(folder, 'a'), 'utf8')).toBe('old');
    expect(listFiles(folder)).toEqual(['a']);
    pending.discard();
    expect(readdirSync(folder)).toEqual(['a']);
  });

  test('a link stays a link, and permissions stay', () => {
    const folder = tempFolder({ real: 'old' });
    chmodSync(join(folder, 'real'), 0o750);
    symlinkSync('real', join(folder, 'link'));
    writeAtomically(join(folder, 'link'), 'new');
    expect(lstatSync(join(folder, 'link')).isSymbolicLink()).toBe(true);
    expect(readFileSync(join(folder, 'real'), 'utf8')).toBe('new');
    expect(statSync(join(folder, 'real')).mode & 0o777).toBe(0o750);
  });

  test('what a dead process left is swept, and what a live one writes is not', () => {
    const [dead, live] = [spawnSync('true').pid, process.pid].map((pid) => `.nx-bnd-${pid}-x.tmp`);
    const folder = tempFolder({ [dead]: '', [live]: '' });
    for (const name of [dead, live]) utimesSync(join(folder, name), 0, 0);
    writeAtomically(join(folder, 'a'), '');
    expect(readdirSync(folder).sort()).toEqual([live, 'a']);
  });

  test.each(['../x', 'a/../../x', '/etc/x', '..\\x', 'C:\\x', '.'])('the name %s cannot leave its folder', (name) => {
    expect(() => resolveInside('/cache', name)).toThrow('leads outside');
  });
});

test('a walk follows links, but not their loops', () => {
  const folder = tempFolder({ 'root/é b/x': '', 'other/y': '' });
  symlinkSync('..', join(folder, 'root/é b/up'));
  symlinkSync('../other', join(folder, 'root/linked'));
  symlinkSync('self', join(folder, 'root/self'));
  symlinkSync('gone', join(folder, 'root/dangling'));
  expect(listFiles(join(folder, 'root'))).toEqual(['linked/y', 'é b/x']);
});

describe('XML', () => {
  const sample =
    '<?xml version="1.0" encoding="ISO-8859-15"?>\r\n<s:a xmlns:s="u" b="1&amp;&#x41;">\r\n<!-- c -->\r\n<s:c>\xa4<![CDATA[&amp;]]></s:c></s:a>';

  test('declared encodings, namespaces, comments and CDATA are read', () => {
    const root = parseXml(Buffer.from(sample, 'latin1'), 'f.xml');
    expect([root.name, root.attributes.b, root.children[0].text, root.children[0].line]).toEqual([
      'a',
      '1&A',
      '€&amp;',
      4,
    ]);
  });

  test('entities of a DTD are not expanded', () => {
    expect(parseXml('<!DOCTYPE a [<!ENTITY x "boom">]><a>&x;</a>', 'f.xml').text).toBe('&x;');
    expect(() => parseXml('<!DOCTYPE a [<!ENTITY x SYSTEM "file:other.xml">]><a>&x;</a>', 'f.xml')).toThrow(
      'not well-formed',
    );
  });

  test('a fault names its line and quotes nothing, and deep nesting is refused', () => {
    expect(() => parseXml('<a>\n<password>x<hunter22></password></a>', 'f.xml')).toThrow(
      expect.objectContaining({
        diagnostic: expect.objectContaining({ line: 2, message: expect.not.stringContaining('hunter22') }),
      }),
    );
    expect(() => parseXml('<a>'.repeat(5000) + '</a>'.repeat(5000), 'f.xml')).toThrow('deeper than 200');
  });

  test('any text comes back as it was written', () => {
    const hostile = fc.string({ unit: fc.constantFrom(...'<>&"\'\t\n\r]! -a;#é😀') }).map((text) => `x${text}x`);
    fc.assert(
      fc.property(hostile, (text) => {
        const root = parseXml(
          writeXml({ name: 'a', attributes: { v: text }, children: [{ name: 'b', text }] }),
          'f.xml',
        );
        expect([root.attributes.v, root.children[0].text]).toEqual([text, text]);
      }),
      { seed: 1 },
    );
  });

  test('fuzz', async () => {
    const { results, diagnostics } = await fuzz([sample], (input) => parseXml(input, 'f.xml'));
    expect(Math.min(results, diagnostics)).toBeGreaterThan(0);
  });
});
