import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { decodeText } from '@nx-bnd/files';
import { readIndex } from '@nx-bnd/repository';
import { tempFolder, unzip, zipOf, headersOf, type Files } from '../../test-support';
import { fuzz } from '../../test-support/fuzz';
import { digest } from '../repository/test-support';
import { entriesMentioning, withEntry } from './index-document';
import { bundle, contentsOf, indexed, publishJars } from './test-support';

function repository(files: Files = {}) {
  const root = tempFolder(files);
  const put = (jars: Buffer | Buffer[], options = {}) => publishJars(root, jars, { repository: './repo', ...options });
  return { root, folder: join(root, 'repo'), put };
}

test("a new folder gets bnd's layout, and both of its indexes", async () => {
  const { folder, put } = repository();
  const { published } = await put(bundle('a.b', '1.2.3.q'));
  expect(published).toEqual([
    {
      symbolicName: 'a.b',
      version: '1.2.3.q',
      repository: 'repo',
      action: 'added',
      location: join(folder, 'a.b/a.b-1.2.3.jar'),
    },
  ]);
  const files = contentsOf(folder);
  expect(Object.keys(files)).toEqual([
    'a.b/a.b-1.2.3.jar',
    'index.xml',
    'index.xml.gz',
    'index.xml.gz.sha',
    'index.xml.sha',
  ]);
  expect([indexed(folder), indexed(folder, 'index.xml.gz')]).toEqual([['a.b 1.2.3.q'], ['a.b 1.2.3.q']]);
  expect(String(files['index.xml.sha'])).toBe(digest('sha256', files['index.xml']));
});

test.each([
  ['1.0.0', '1.0.0', {}, 'release-exists', '1.0.0'],
  ['1.0.0.a', '1.0.0.b', {}, 'release-exists', '1.0.0.a'],
  ['1.0.0', '1.0.0.SNAPSHOT', {}, 'release-exists', '1.0.0'],
  ['1.0.0', '1.0.0', { dryRun: true }, 'release-exists', '1.0.0'],
  ['1.0.0.a', '1.0.0.b', { force: true }, 'replaced', '1.0.0.b'],
  ['1.0.0.a', '1.0.0.b', { force: true, dryRun: true }, 'replaced', '1.0.0.a'],
  ['1.0.0.a', '1.0.0.b', { development: true }, 'replaced', '1.0.0.b'],
  ['1.0.0.SNAPSHOT', '1.0.0.SNAPSHOT', {}, 'replaced', '1.0.0.SNAPSHOT'],
  ['1.0.0.SNAPSHOT', '1.0.0', {}, 'replaced', '1.0.0'],
])('over %s, other bytes of %s with %j: %s', async (first, second, options, outcome, remaining) => {
  const { folder, put } = repository();
  await put(bundle('a', first, 'old'));
  expect((await put(bundle('a', second, 'new'), options)).outcome).toBe(outcome);
  expect(indexed(folder)).toEqual([`a ${remaining}`]);
});

test('the same bytes again change nothing, and a dry run makes no folder', async () => {
  const { folder, put } = repository();
  expect((await put(bundle('a', '1'), { dryRun: true })).outcome).toBe('added');
  expect(existsSync(folder)).toBe(false);
  await put(bundle('a', '1'));
  const before = contentsOf(folder);
  expect((await put(bundle('a', '1'))).outcome).toBe('unchanged');
  expect(contentsOf(folder)).toEqual(before);
});

test('if one of several is refused, none is published', async () => {
  const { folder, put } = repository();
  await put(bundle('b', '1'));
  expect((await put([bundle('a', '1'), bundle('b', '1', 'other')])).outcome).toBe('release-exists');
  expect(indexed(folder)).toEqual(['b 1.0.0']);
});

describe("another tool's index", () => {
  const entry = (name: string, prefix = '') =>
    `<@resource ><!-- café </@resource> --><@capability namespace='osgi.identity'><@attribute name='osgi.identity' value='${name}'/>
    <@attribute name='version' type='Version' value='1'/></@capability><@capability namespace='osgi.content'>
    <@attribute name='url' value='elsewhere/${name}.jar'/></@capability></@resource>`.replaceAll('@', prefix);
  const plain = `<repository name="a > b" increment="41">\n${entry('a')}\n${entry('a.b')}\n</repository>`;
  const prefixed = `<r:repository xmlns:r="x" increment="41">${entry('a', 'r:')}${entry('a.b', 'r:')}</r:repository><!-- </repository> -->`;

  test.each([
    ['UTF-8', Buffer.from(plain)],
    ['CRLF and a byte-order mark', Buffer.from(`\uFEFF${plain.replaceAll('\n', '\r\n')}`)],
    ['UTF-16', Buffer.from(`\uFEFF${plain}`, 'utf16le')],
    ['Latin-1', Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${plain}`, 'latin1')],
    ['prefixes', Buffer.from(prefixed)],
  ])('in %s keeps its form, and the entries that did not change', async (_, bytes) => {
    const { folder, put } = repository({ 'repo/index.xml': bytes });
    const hostile = "</resource><&'€>";
    const jar = bundle('a', '1', '', { 'Provide-Capability': `x;x="${hostile}"` });
    expect((await put(jar)).outcome).toBe('release-exists');
    expect((await put([jar, bundle('c', '1')], { force: true })).outcome).toBe('replaced,added');

    const written = readFileSync(join(folder, 'index.xml'));
    const [{ text: before, ...format }, { text, ...newFormat }] = [decodeText(bytes), decodeText(written)];
    expect(newFormat).toEqual(format);
    expect(text).toContain('increment="43"');
    expect(text).toContain(before.slice(before.search(/value='a\.b'/), before.search(/\s*<\/(r:)?repository>/)));
    const { entries } = readIndex(written, 'index.xml');
    expect(entries.map(({ url }) => url)).toEqual(['a/a-1.0.0.jar', 'elsewhere/a.b.jar', 'c/c-1.0.0.jar']);
    expect(entries[0].resource.capabilities.find((it) => it.namespace === 'x')?.attributes.get('x')).toBe(hostile);
  });

  test('may be empty and compressed', async () => {
    const { folder, put } = repository({ 'repo/index.xml.gz': gzipSync('<repository name="x" />') });
    await put(bundle('a', '1'));
    expect(indexed(folder, 'index.xml.gz')).toEqual(['a 1.0.0']);
  });

  test('that is damaged is left alone', async () => {
    const { folder, put } = repository({ 'repo/index.xml': plain.slice(0, -20) });
    const { diagnostics } = await put(bundle('z', '1'));
    expect(diagnostics).toMatchObject([{ code: 'xml-syntax', help: expect.stringContaining('rebuilt') }]);
    expect(readdirSync(folder)).toEqual(['index.xml']);
  });

  test('is refused or edited soundly, however it is mangled', async () => {
    const [{ resource }] = readIndex(Buffer.from(plain), '').entries;
    const jar = {
      resource: { ...resource, capabilities: resource.capabilities.slice(0, 1) },
      jar: Buffer.of(),
      url: 'new.jar',
    };
    await fuzz([plain, prefixed], (bytes) => {
      const count = readIndex(bytes, 'index.xml').entries.length;
      const { text } = decodeText(bytes);
      const outdated = entriesMentioning(text, 'a.b', 'index.xml');
      const { entries } = readIndex(Buffer.from(withEntry(text, outdated, jar, '\n')), 'index.xml');
      expect(entries).toHaveLength(count - outdated.length + 1);
    });
  });
});

test('a missing index is made from the JARs in the folder, which are not read again', async () => {
  const { folder, put } = repository({ 'repo/old one/x#1.jar': bundle('x', '1'), 'repo/broken.jar': 'no' });
  await put(bundle('a', '1'));
  expect(indexed(folder)).toEqual(['x 1.0.0', 'a 1.0.0']);
  writeFileSync(join(folder, 'late.jar'), bundle('late', '1'));
  await put(bundle('b', '1'));
  expect(indexed(folder)).toEqual(['x 1.0.0', 'a 1.0.0', 'b 1.0.0']);
});

test.each(['../up', '/a', 'a/b', '..'])('the name %s cannot lead out of the folder', async (name) => {
  const { root, put } = repository();
  expect((await put(bundle(name, '1'))).outcome).toBe('publish-name');
  expect(readdirSync(root)).toEqual([]);
});

test('a plain JAR gets headers, and keeps its own', async () => {
  const { folder, put } = repository();
  const manifest =
    'Manifest-Version: 1.0\nAutomatic-Module-Name: plain.one\nImplementation-Version: 2.1-beta\nNote: ${kept}\nInclude-Resource: a.jar\n';
  const jar = await zipOf({ 'META-INF/MANIFEST.MF': manifest, 'words/en.txt': '' });
  expect((await put(jar)).outcome).toBe('added');
  expect((await put(await zipOf({ 'words/fr.txt': '' }))).outcome).toBe('added');
  expect((await put(jar, { symbolicName: 'mine', bundleVersion: '3' })).outcome).toBe('added');
  expect([...(await unzip(join(folder, 'mine/mine-3.0.0.jar'))).keys()]).toEqual([
    'META-INF/MANIFEST.MF',
    'words/en.txt',
  ]);
  expect(indexed(folder)).toEqual(['plain.one 2.1.0.beta', 'a 0.0.0.SNAPSHOT', 'mine 3.0.0']);
  expect(await headersOf(join(folder, 'mine/mine-3.0.0.jar'))).toMatchObject({
    Note: '${kept}',
    'Export-Package': expect.stringMatching(/^words;version="3/),
  });
});

test.each([{ bundleVersion: '2' }, { symbolicName: 'b' }])('a bundle cannot be given %j', async (options) => {
  expect((await repository().put(bundle('a', '1'), options)).outcome).toBe('publish-identity');
});
