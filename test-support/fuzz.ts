import { DiagnosticError } from '@nx-bnd/diagnostics';

/** A seeded generator of integers below `bound` (mulberry32). */
export function seededRandom(seed: number) {
  return (bound: number) => {
    seed = (seed + 0x6d2b79f5) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) % bound;
  };
}

const TELLING_BYTES = Buffer.from('\x00\x01\x7f\x80\xff\\"\'(){}[]<>$;,=:*!&|\n\r ', 'latin1');

function mutate(bytes: Buffer, random: (bound: number) => number): Buffer {
  const at = random(bytes.length + 1);
  const [head, tail] = [bytes.subarray(0, at), bytes.subarray(at)];
  const byte = Buffer.of(random(2) ? random(256) : TELLING_BYTES[random(TELLING_BYTES.length)]);
  const kind = random(12);
  if (kind === 0) return head;
  if (kind === 1) return Buffer.concat([head, tail.subarray(1 + random(8))]);
  if (kind === 2) return Buffer.concat([head, byte, tail]);
  if (kind === 3) return Buffer.concat([head, bytes.subarray(random(at + 1), at), tail]);
  return Buffer.concat([head, byte, tail.subarray(1)]);
}

/**
 * Feeds seeded mutations of `samples` to `parse`, which may only return or throw a diagnostic.
 * FUZZ_RUNS sets the length of the run, and FUZZ_SEED picks another one.
 */
export async function fuzz(samples: (string | Buffer)[], parse: (input: Buffer) => unknown) {
  const random = seededRandom(Number(process.env.FUZZ_SEED ?? 1));
  const outcomes = { results: 0, diagnostics: 0 };
  for (let runs = Number(process.env.FUZZ_RUNS ?? 1000); runs > 0; runs--) {
    let input: Buffer = Buffer.from(samples[random(samples.length)]);
    for (let edits = 1 + random(4); edits > 0; edits--) input = mutate(input, random);
    try {
      await parse(input);
      outcomes.results++;
    } catch (cause) {
      if (!(cause instanceof DiagnosticError))
        throw new Error(`Crash on base64 ${input.toString('base64')}`, { cause });
      outcomes.diagnostics++;
    }
  }
  return outcomes;
}
