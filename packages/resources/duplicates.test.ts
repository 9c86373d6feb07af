import { join } from 'node:path';
import { collect } from '@nx-bnd/diagnostics';
import { parseProperties } from '@nx-bnd/instructions';
import { tempFolder } from '../../test-support';
import { loadMergePlugins, mergePluginFiles, type MergePlugin } from '.';
import { include } from './test-support/include';

/** Each content lies at `path` in a folder of its own. */
function collide(words: string, path: string, contents: (string | Buffer)[], mergePlugins: MergePlugin[] = []) {
  const clauses = contents.map((_, index) => `d${index}${words && `;onduplicate:="${words}"`}`);
  const files = Object.fromEntries(contents.map((content, index) => [`d${index}/${path}`, content]));
  return include(`-includeresource: ${clauses.join(', ')}`, files, { mergePlugins });
}

test.each([
  ['', 'warning resource-overwritten'],
  ['WARN', 'warning duplicate-resource'],
  ['ERROR', 'error duplicate-resource'],
])('onduplicate:="%s" names the path and both origins', async (words, problem) => {
  const { problems, diagnostics, folder } = await collide(words, 'a.txt', ['1', '2']);
  expect(problems.at(-1)).toBe(problem);
  const { message, details = [], line } = diagnostics.at(-1)!;
  expect([message, ...details].join()).toContain(
    `a.txt comes from both ${join(folder, 'd0/a.txt')} and ${join(folder, 'd1/a.txt')}`,
  );
  expect(line).toBe(1);
});

test.each([
  ['SKIP,MERGE', 'duplicate-strategies', 'keep one of them'],
  ['Skip', 'unknown-merge-tag', 'did you mean SKIP?'],
  ['notice', 'unknown-merge-tag', 'did you mean notices?'],
])('onduplicate:="%s" is a warning until a duplicate comes', async (words, code, help) => {
  expect((await collide(words, 'a.txt', ['1'])).diagnostics).toMatchObject([
    { severity: 'warning', code, help, line: 1 },
  ]);
});

describe('metainfservices', () => {
  const path = 'META-INF/services/a.B';
  test.each([
    ['no final newline', Buffer.from('é.Two')],
    ['a byte-order mark', Buffer.from('\uFEFFé.Two')],
    ['UTF-16', Buffer.from('\uFEFFé.Two', 'utf16le')],
    ['Latin-1', Buffer.from('é.Two', 'latin1')],
  ])('joins a file with %s', async (_, content) => {
    expect((await collide('MERGE', path, [content, content])).texts[path]).toBe('é.Two\né.Two');
  });

  test('is on beside any tag', async () => {
    expect((await collide('notices', path, ['a', 'b'])).texts[path]).toBe('a\nb');
  });
});

test.each(['a.properties', 'LICENSE'])('a plain MERGE keeps the first %s', async (path) => {
  expect(await collide('MERGE', path, ['a=1', 'b=2'])).toMatchObject({ problems: [], texts: { [path]: 'a=1' } });
});

describe('properties', () => {
  test('merges key by key, and warns of a conflict without showing the values', async () => {
    const { texts, diagnostics } = await collide('properties', 'a.properties', [
      'a=1\nb=hunter1\nc=3',
      '# note\nb : hunter2\r\nc=3\r\nd=\\\n  4',
    ]);
    expect(texts['a.properties']).toBe('a=1\nb=hunter2\nc=3\nd=4\n');
    expect(diagnostics).toMatchObject([{ code: 'merge-conflict', message: expect.stringContaining('the key b') }]);
    expect(diagnostics[0].message).not.toContain('hunter');
  });

  test('writes ASCII that reads back the same', async () => {
    const first = 'a\\ b\\:c=\\ x\\ny\\\\\n\\#d=${e} €';
    const { texts } = await collide('properties', 'a.properties', [first, Buffer.from('f=é', 'latin1')]);
    expect(texts['a.properties']).toMatch(/^[ -~\n]+$/);
    const values = (text: string) => parseProperties(text, undefined, () => {}).map(({ key, raw }) => [key, raw]);
    expect(values(texts['a.properties'])).toEqual([
      ['a b:c', ' x\ny\\'],
      ['#d', '${e} €'],
      ['f', 'é'],
    ]);
  });
});

describe('notices', () => {
  test('keeps each text once, however it is wrapped', async () => {
    const contents = [
      'Bake\nfreely.\n',
      'By Crumbs.\n\nBake freely.',
      '\r\nBake  freely.\r\n',
      'By Crumbs.\r\n\r\nBake freely.',
    ];
    const { texts } = await collide('notices', 'META-INF/NOTICE.txt', contents);
    expect(texts['META-INF/NOTICE.txt'].split(/\n\n~+\n\n/)).toEqual(['Bake\nfreely.', 'By Crumbs.\n\nBake freely.\n']);
  });

  test.each(['a/License.class', 'LICENSED', 'README'])('leaves %s alone', async (path) => {
    expect((await collide('notices', path, ['1', '2'])).texts[path]).toBe('1');
  });
});

describe("a workspace's plugin", () => {
  const joining = (tag: string, more = {}): MergePlugin => ({
    tags: [tag],
    merge: async (_, a, b) => `${a}${tag}${b}`,
    ...more,
  });
  const declining: MergePlugin = { tags: ['no'], merge: (_, existing) => void existing.fill(0) };

  test.each([
    ['MERGE', '1+2'],
    ['-', '1-2'],
    ['no', '1'],
    ['no,+', '1+2'],
    ['SKIP,+', '1'],
  ])('onduplicate:="%s" gives %s', async (words, expected) => {
    const plugins = [declining, joining('-', { onlyWhenNamed: true }), joining('+')];
    expect((await collide(words, 'a', ['1', '2'], plugins)).texts.a).toBe(expected);
  });

  test.each([
    [() => JSON.parse('{'), 'threw'],
    [() => 7, 'type number'],
  ])('that misbehaves is named', async (merge, message) => {
    const { diagnostics } = await collide('own', 'a', ['1', '2'], [joining('own', { merge })]);
    expect(diagnostics).toMatchObject([{ code: 'merge-plugin-failed', message: expect.stringContaining(message) }]);
  });

  test('in TypeScript loads with its imports, which are inputs too', async () => {
    const folder = tempFolder({
      'plugin.ts': `import type { MergePlugin } from 'nx-bnd'; import { EOL } from 'node:os'; import { Tag } from './tags.js';
        export default [{ tags: [Tag.Lines], merge: () => EOL } satisfies MergePlugin];`,
      'tags.ts': `export enum Tag { Lines = 'lines' }`,
    });
    const files = [join(folder, 'plugin.ts')];
    expect(await loadMergePlugins(files)).toMatchObject([{ tags: ['lines'] }]);
    expect(mergePluginFiles(files)).toEqual([...files, join(folder, 'tags.ts')]);
  });

  test.each([
    [{}, 'does not exist', undefined],
    [{ 'plugin.ts': 'export default { tag: "a" }' }, 'does not export a plugin', undefined],
    [{ 'plugin.ts': '\nexport default {{' }, 'cannot be loaded', 2],
  ])('that is broken gives a diagnostic', async (files, message, line) => {
    const { diagnostics } = await collect(() => loadMergePlugins([join(tempFolder(files), 'plugin.ts')]));
    expect(diagnostics).toMatchObject([
      { code: 'merge-plugin-invalid', message: expect.stringContaining(message), line },
    ]);
  });
});
