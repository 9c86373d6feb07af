import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import JSZip from 'jszip';
import { jdkTool, tempFolder, unzip, zipOf } from '../../test-support';
import { fuzz } from '../../test-support/fuzz';
import {
  bytesEntry,
  inflateMany,
  jarBytes,
  openArchive,
  openNestedArchive,
  peeker,
  sameContent,
  writeJar,
  type Entry,
} from './index';

const FILES = { 'a/b.txt': 'b'.repeat(500), 'c.txt': 'c' };
const open = (bytes: Buffer) => openArchive(join(tempFolder({ 'x.jar': bytes }), 'x.jar'));
const contents = (bytes: Buffer) =>
  Object.fromEntries([...open(bytes).entries].map(([path, entry]) => [path, entry.read().toString()]));
const entriesOf = (files: Record<string, string>) =>
  new Map(Object.entries(files).map(([path, text]) => [path, bytesEntry(text, path)]));
const replaced = (bytes: Buffer, from: string, to: string) =>
  Buffer.from(bytes.toString('latin1').replaceAll(from, to), 'latin1');

function zipWith(options: JSZip.JSZipGeneratorOptions) {
  const zip = new JSZip();
  for (const [path, text] of Object.entries(FILES)) zip.file(path, text);
  return zip.generateAsync({ compression: 'DEFLATE', ...options, type: 'nodebuffer' });
}

describe('JARs as they come', () => {
  test.each([
    ['data descriptors', () => zipWith({ streamFiles: true })],
    ['stored entries', () => zipWith({ compression: 'STORE' })],
    ['a comment', () => zipWith({ comment: 'PK\x05\x06 is how an end record starts, but this is a comment' })],
    [
      'a launcher script in front',
      async () => Buffer.concat([Buffer.from('#!/bin/sh\nexec java -jar "$0"\n'), await zipOf(FILES)]),
    ],
    ['padding behind', async () => Buffer.concat([await zipOf(FILES), Buffer.alloc(100)])],
    ['Windows separators', async () => replaced(await zipOf(FILES), 'a/b.txt', 'a\\b.txt')],
  ])('with %s', async (_, make) => {
    expect(contents(await make())).toEqual(FILES);
  });

  test('with ZIP64 sizes', () => {
    const plain = jarBytes(entriesOf({ 'c.txt': 'c' }));
    const [directory, end] = [plain.indexOf('PK\x01\x02'), plain.indexOf('PK\x05\x06')];
    const extra = Buffer.from('01001800' + '0100000000000000'.repeat(2) + '00'.repeat(8), 'hex');
    const wide = Buffer.concat([plain.subarray(0, end), extra, plain.subarray(end)]);
    for (const field of [20, 24, 42]) wide.writeUInt32LE(0xffffffff, directory + field);
    wide.writeUInt16LE(extra.length, directory + 30);
    wide.writeUInt32LE(end - directory + extra.length, end + extra.length + 12);
    expect(contents(wide)).toEqual({ 'c.txt': 'c' });
  });

  test('of two entries with one name the later counts, as in Java', async () => {
    expect(contents(replaced(await zipOf({ n1: 'first', n2: 'second' }), 'n2', 'n1'))).toEqual({ n1: 'second' });
  });

  test('names are UTF-8, or else code page 437', async () => {
    expect(Object.keys(contents(replaced(await zipOf({ 'cafX.txt': '', größe: '' }), 'cafX', 'caf\x82')))).toEqual([
      'café.txt',
      'größe',
    ]);
  });

  test('without a manifest', async () => {
    expect(open(await zipOf(FILES)).manifest).toBeUndefined();
  });
});

describe('bad archives', () => {
  test('every truncation is refused by name', async () => {
    const inner = await zipOf(FILES);
    const whole = jarBytes(new Map([...entriesOf(FILES), ['b.jar', bytesEntry(inner, 'b.jar')]]), { store: true });
    const innerEnd = whole.indexOf(inner) + inner.length;
    for (let length = 0; length < whole.length; length++)
      if (length !== innerEnd)
        expect(() => openNestedArchive(bytesEntry(whole.subarray(0, length), 'x.jar'))).toThrow(
          'x.jar is not a sound JAR',
        );
  });

  test('damaged content is found on every way out', async () => {
    const sound = await zipOf(FILES);
    const bytes = Buffer.from(sound);
    bytes[bytes.indexOf('a/b.txt') + 8] ^= 1;
    const entries = () => open(bytes).entries;
    expect(() => entries().get('a/b.txt')!.read()).toThrow('a/b.txt');
    expect(() => jarBytes(entries())).toThrow('a/b.txt');
    expect(() => peeker()(entries().get('a/b.txt')!)).toThrow('a/b.txt');
    expect(sameContent(open(sound).entries.get('c.txt')!, entries().get('c.txt')!)).toBe(true);
  });

  test('inflating in batches gives each sound entry, and passes over a batch with damage', async () => {
    const files = Object.fromEntries(
      Array.from({ length: 40 }, (_, index) => [`f${index + 10}`, `${index} `.repeat(40_000)]),
    );
    const inflated = async (bytes: Buffer) => {
      const { entries } = open(bytes);
      const seen: Record<string, string> = {};
      await inflateMany([...entries.values()], (entry, content) => (seen[entry.origin.slice(-3)] = content.toString()));
      return { seen, entries };
    };
    const bytes = jarBytes(entriesOf({ ...files, big: 'b'.repeat(1 << 20), raw: 'r' }));
    expect((await inflated(bytes)).seen).toEqual(files);
    bytes[bytes.indexOf('f10') + 20] ^= 1;
    const { seen, entries } = await inflated(bytes);
    expect([seen.f10, seen.f49]).toEqual([undefined, files.f49]);
    expect(() => jarBytes(entries)).toThrow('f10');
  });

  test('no name leads outside, in reading or in writing', async () => {
    const bytes = replaced(await zipOf({ 'xx/evil': '' }), 'xx/', '../');
    expect(() => open(bytes)).toThrow('leads outside');
    expect(() => jarBytes(entriesOf({ 'a/../../evil': '' }))).toThrow('leads outside');
  });

  test('archives nest only so deep', () => {
    let entry: Entry = bytesEntry('core', 'x.jar');
    for (let depth = 0; depth < 12; depth++) entry = bytesEntry(jarBytes(new Map([['x.jar', entry]])), 'x.jar');
    expect(() => {
      for (;;) entry = openNestedArchive(entry).entries.get('x.jar')!;
    }).toThrow('nest deeper than 8');
  });

  test('fuzz', async () => {
    const samples = [
      await zipOf(FILES),
      await zipWith({ streamFiles: true }),
      jarBytes(entriesOf({ 'META-INF/MANIFEST.MF': 'A: b\n', ...FILES })),
    ];
    const { results, diagnostics } = await fuzz(samples, (input) => {
      const archive = openNestedArchive(bytesEntry(input, 'x.jar'));
      archive.entries.forEach(peeker());
      return [archive.manifest, jarBytes(archive.entries)];
    });
    expect(Math.min(results, diagnostics)).toBeGreaterThan(0);
  });
});

describe('writing', () => {
  test('the manifest and signatures lead, the rest is sorted, and insertion order leaves no trace', async () => {
    const files = { z: 'z', 'META-INF/A.SF': 's', 'A/é': 'x'.repeat(99_999), 'META-INF/MANIFEST.MF': 'm', empty: '' };
    const bytes = jarBytes(entriesOf(files));
    const read = await unzip(bytes);
    expect([...read.keys()]).toEqual(['META-INF/MANIFEST.MF', 'META-INF/A.SF', 'A/é', 'empty', 'z']);
    expect(Object.fromEntries([...read].map(([path, content]) => [path, content.toString()]))).toEqual(files);
    expect(jarBytes(new Map([...entriesOf(files)].reverse())).equals(bytes)).toBe(true);
  });

  test('more than 65,535 entries are read back by us and by Java', async () => {
    const entry = bytesEntry('', 'empty');
    const file = join(tempFolder(), 'big.jar');
    await writeJar(file, new Map(Array.from({ length: 70_000 }, (_, index) => [`f${index}`, entry])));
    expect(openArchive(file).entries.size).toBe(70_000);
    expect(
      open(Buffer.concat([Buffer.from('#!/bin/sh\n'), readFileSync(file)]))
        .entries.get('f69999')!
        .read(),
    ).toHaveLength(0);
    expect(execFileSync(jdkTool('jar'), ['tf', file], { encoding: 'utf8' }).trim().split('\n')).toHaveLength(70_000);
  });
});
