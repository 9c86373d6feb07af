import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { constants, crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import { findJdk } from '@nx-bnd/jdk';
import fc from 'fast-check';
import { fuzz } from '../../test-support/fuzz';
import { kernel } from './kernel';
import { packBytes } from './pack';

const EFFORTS = [
  { tries: 1, lazyBelow: 0 },
  { tries: 4, lazyBelow: 8 },
  { tries: 64, lazyBelow: 128 },
];
const PIECE = 1 << 20;

const noise = (length: number, seed = '') => createHash('shake128', { outputLength: length }).update(seed).digest();
const deflate = (bytes: Buffer, effort = EFFORTS[1]) => Buffer.from(kernel().deflate(bytes, effort));
const survives = (bytes: Buffer) => EFFORTS.every((effort) => inflateRawSync(deflate(bytes, effort)).equals(bytes));

/** Each byte is as frequent as the next two together, which gives Huffman's tree its greatest depth. */
function lopsided(symbols: number) {
  const counts = [1, 1];
  while (counts.length < symbols) counts.push(counts.at(-1)! + counts.at(-2)!);
  const rare = counts.flatMap((count, symbol) => Array<number>(count).fill(symbol));
  // Noise between them keeps matches away.
  const filler = noise(rare.length * 2);
  return Buffer.from(rare.flatMap((byte, index) => [byte, filler[2 * index] | 128, filler[2 * index + 1] | 128]));
}

const repeatedAfter = (distance: number) => Buffer.concat([noise(distance), noise(300)]);

test.each<[string, Buffer]>([
  ['nothing', Buffer.of()],
  ['one byte', Buffer.of(7)],
  ['one byte, again and again', Buffer.alloc(100_000, 'a')],
  ['noise', noise(200_000)],
  ['a lopsided alphabet', lopsided(18)],
  ...[32_767, 32_768, 32_769].map((it): [string, Buffer] => [`a repeat after ${it} bytes`, repeatedAfter(it)]),
  ...[-1, 0, 1].map((it): [string, Buffer] => [`${PIECE + it} bytes`, Buffer.alloc(PIECE + it, 'piece by piece ')]),
  ['pieces of noise and of text', Buffer.concat([noise(PIECE + 9), Buffer.alloc(2 * PIECE, 'abcdefg'), noise(3)])],
])('zlib reads back %s', (_, bytes) => {
  expect(survives(bytes)).toBe(true);
});

test('zlib reads back matches of every length', () => {
  const runs = Array.from({ length: 270 }, (_, length) => noise(length, `${length}`)).flatMap((run) => [run, run]);
  expect(survives(Buffer.concat(runs))).toBe(true);
});

const part = fc.oneof(
  fc.uint8Array({ maxLength: 300, size: 'max' }),
  fc.uint8Array({ max: 3, maxLength: 3000, size: 'max' }),
  fc.tuple(fc.nat(40_000), fc.string({ minLength: 1 })).map(([length, text]) => Buffer.alloc(length, text)),
  fc.nat(40_000).map((length) => noise(length)),
);
const content = fc.array(part, { maxLength: 6 }).map((parts) => Buffer.concat(parts));

test('any content is read back, and its bytes and digest do not depend on what came before', () => {
  fc.assert(
    fc.property(content, content, (bytes, other) => {
      const first = [deflate(bytes).toString('hex'), kernel().digest(bytes)];
      expect(survives(other)).toBe(true);
      expect([deflate(bytes).toString('hex'), kernel().digest(bytes)]).toEqual(first);
    }),
    { seed: 10, numRuns: Number(process.env.FUZZ_RUNS ?? 200) },
  );
});

test("classes and text come within 3% of zlib's default size", () => {
  const jdk = findJdk()!;
  const names = ['lang/Runnable', 'lang/Enum', 'util/Map$Entry', 'util/ArrayList', 'lang/String', 'lang/Character'];
  const classes = names.map((name) => jdk.findClass(`java/${name}`)!.pool.bytes);
  const texts = ['../../LICENSE', '../../package-lock.json'].map((path) => readFileSync(`${__dirname}/${path}`));
  for (const bytes of [...classes, ...texts])
    expect(packBytes(bytes, false).data.length).toBeLessThan(deflateRawSync(bytes).length * 1.03);
});

// A change here changes the bytes of users' JARs, although not their content.
test('the bytes are the same on every machine', () => {
  const text = Buffer.from(Array.from({ length: 30_000 }, (_, index) => index ** 2).join());
  expect(crc32(packBytes(text, false).data)).toBe(370960332);
});

test('the digest changes with any bit, and with the length', () => {
  const flipped = (bytes: Buffer, bit: number) =>
    bytes.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte));
  const [small, large] = [Buffer.alloc(21), Buffer.alloc(PIECE + 1)];
  const variants = [
    ...Array.from({ length: small.length * 8 }, (_, bit) => flipped(small, bit)),
    ...Array.from({ length: 22 }, (_, length) => small.subarray(0, length)),
    ...[large, flipped(large, 0), flipped(large, PIECE * 8)],
  ];
  expect(new Set(variants.map((bytes) => kernel().digest(bytes))).size).toBe(variants.length);
});

const inflate = (data: Buffer, original: Buffer) => kernel().inflate(data, original.length, crc32(original));

test('what zlib wrote is read back, at any level and by any strategy', () => {
  const options = fc.record({
    level: fc.nat(9),
    memLevel: fc.integer({ min: 1, max: 9 }),
    strategy: fc.nat(constants.Z_FIXED),
  });
  fc.assert(
    fc.property(fc.oneof(content, fc.constant(lopsided(18))), options, (bytes, chosen) => {
      expect(inflate(deflateRawSync(bytes, chosen), bytes)?.equals(bytes)).toBe(true);
      expect(inflate(deflate(bytes), bytes)?.equals(bytes)).toBe(true);
      expect(kernel().crc32(bytes)).toBe(crc32(bytes));
    }),
    { seed: 11, numRuns: Number(process.env.FUZZ_RUNS ?? 200) },
  );
});

test('the checksum runs on over pieces', () => {
  const bytes = noise(2 * PIECE + 5);
  expect(kernel().crc32(bytes)).toBe(crc32(bytes));
});

test('a wrong size, a wrong checksum and a stream that is cut short are refused', () => {
  const bytes = Buffer.alloc(500, 'to and fro ');
  const data = deflateRawSync(bytes);
  const refused = [
    kernel().inflate(data, bytes.length - 1, crc32(bytes.subarray(0, -1))),
    kernel().inflate(data, bytes.length + 1, crc32(bytes)),
    kernel().inflate(data, bytes.length, crc32(bytes) ^ 1),
    // The missing byte is still in the kernel's memory.
    inflate(data.subarray(0, -1), bytes),
  ];
  expect(refused).toEqual([undefined, undefined, undefined, undefined]);
});

test('a damaged stream is read only if zlib reads it, and to the same bytes', async () => {
  const text = readFileSync(`${__dirname}/../../LICENSE`).subarray(0, 600);
  const samples = [{}, { level: 0 }, { strategy: constants.Z_FIXED }].map((it) => deflateRawSync(text, it));
  const seen = new Set<boolean>();
  await fuzz(samples, (data) => {
    let expected: Buffer | undefined;
    try {
      expected = inflateRawSync(data);
    } catch {
      // zlib refuses it.
    }
    seen.add(expected === undefined);
    expect(inflate(data, expected ?? text)?.toString('hex')).toBe(expected?.toString('hex'));
  });
  expect(seen.size).toBe(2);
});
