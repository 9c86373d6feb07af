import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder, writeFiles } from '../../test-support';
import { bytesEntry, jarBytes, openArchive, prepareJar, type Entry, type JarOptions } from './index';
import { ledgerFile, readLedger, writeLedger } from './ledger';

// Together they fill several of the writer's blocks, stored or compressed.
const FILES = Object.fromEntries(
  Array.from({ length: 450 }, (_, index) => [
    `in/${'abc'[index % 3]}/é${index}.txt`,
    Array.from({ length: 600 }, (_, line) => (line * (index + 7)) ** 2).join(),
  ]),
);

interface Twists {
  readonly options?: JarOptions;
  /** Runs between preparing and writing. */
  readonly meanwhile?: (entries: Map<string, Entry>) => void;
}

/** Returns the paths that were read again, and the previous metadata. The JAR must equal a clean one. */
async function build(folder: string, { options = {}, meanwhile }: Twists = {}) {
  const [jar, entries] = [join(folder, 'x.jar'), new Map(openArchive(join(folder, 'in')).entries)];
  const prepared = (await prepareJar(jar, entries, options.store ?? false))!;
  const read: string[] = [];
  prepared.readChanged((_, path) => read.push(path));
  meanwhile?.(entries);
  await prepared.write(entries, options, () => ({ files: prepared.paths.length }));
  expect(readFileSync(jar).equals(jarBytes(entries, options))).toBe(true);
  return { read, metadata: prepared.previousMetadata };
}

let folder: string;
beforeEach(async () => {
  folder = tempFolder(FILES);
  expect((await build(folder)).read).toHaveLength(450);
});

test('only what changed, came or moved is read again, build after build', async () => {
  expect(await build(folder)).toEqual({ read: [], metadata: { files: 450 } });
  writeFiles(folder, { 'in/a/é0.txt': 'shorter', 'in/b/new.txt': 'new', 'in/c/é2.txt': FILES['in/c/é2.txt'] });
  rmSync(join(folder, 'in/b/é1.txt'));
  expect((await build(folder)).read).toEqual(['a/é0.txt', 'b/new.txt']);
  renameSync(join(folder, 'in/c'), join(folder, 'in/0'));
  expect((await build(folder)).read).toHaveLength(150);
  expect((await build(folder)).read).toEqual([]);
});

test('another time is written into the entries that are copied', async () => {
  for (const time of [Date.UTC(2024, 1, 2, 3, 4, 6), undefined])
    expect((await build(folder, { options: { time } })).read).toEqual([]);
});

test('stored entries are not taken for compressed ones', async () => {
  expect((await build(folder, { options: { store: true } })).read).toHaveLength(450);
  expect((await build(folder, { options: { store: true } })).read).toEqual([]);
});

test('a file that was replaced or left out after preparing is read by the next build', async () => {
  const meanwhile = (entries: Map<string, Entry>) => {
    entries.set('a/é3.txt', bytesEntry('generated', 'test')).set('META-INF/MANIFEST.MF', bytesEntry('A: b\n', 'test'));
    entries.delete('b/é4.txt');
  };
  await build(folder, { meanwhile });
  expect((await build(folder)).read).toEqual(['a/é3.txt', 'b/é4.txt']);
});

test.each<[string, (jar: string) => void]>([
  ['deleted', (jar) => rmSync(jar)],
  ['emptied', (jar) => writeFileSync(jar, '')],
  ['overwritten', (jar) => writeFileSync(jar, readFileSync(jar).reverse())],
])('nothing is copied from a previous JAR that is %s during the build', async (_, spoil) => {
  expect((await build(folder, { meanwhile: () => spoil(join(folder, 'x.jar')) })).read).toEqual([]);
  await build(folder);
});

test('nothing is kept from a previous JAR that changes while it is copied', async () => {
  const jar = join(folder, 'x.jar');
  let reads = 0;
  const spoiler = {
    origin: 'test',
    read() {
      if (reads++ === 0) writeFileSync(jar, Buffer.alloc(readFileSync(jar).length));
      return Buffer.from('between the others');
    },
  };
  await build(folder, { meanwhile: (entries) => entries.set('b/spoiler', spoiler) });
  // Once for each try, and once for the clean JAR.
  expect(reads).toBe(3);
});

test.each([{}, { 'in/a/é0.txt': 'other' }, { 'in/a/0.txt': 'first' }])(
  'nothing wrong is copied from the JAR of a rival build with %j',
  async (changes) => {
    const jar = join(folder, 'x.jar');
    const { table, listing } = readLedger(jar, false)!;
    const rival = tempFolder(Object.keys(changes).length === 0 ? { 'in/few': '' } : { ...FILES, ...changes });
    writeFileSync(jar, jarBytes(openArchive(join(rival, 'in')).entries));
    writeLedger(jar, false, table.slice(), listing, '{}');
    expect((await build(folder)).read).toEqual([]);
  },
);

test.each(['', 'my accounts, which are no ledger of a JAR'])("another's file %j is not replaced", async (text) => {
  const ledger = ledgerFile(join(folder, 'x.jar'));
  writeFileSync(ledger, text);
  expect((await build(folder)).read).toHaveLength(450);
  expect(readFileSync(ledger, 'utf8')).toBe(text);
});

test.each<[string, (bytes: Buffer) => Buffer]>([
  ['is cut short', (bytes) => bytes.subarray(0, 100)],
  ['has no signature, as in release 0.1.0', (bytes) => bytes.subarray(16)],
])('a ledger that %s is replaced', async (_, change) => {
  const ledger = ledgerFile(join(folder, 'x.jar'));
  writeFileSync(ledger, change(readFileSync(ledger)));
  expect((await build(folder)).read).toHaveLength(450);
  expect((await build(folder)).read).toEqual([]);
});
