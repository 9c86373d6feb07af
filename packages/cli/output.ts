import { fstatSync, writeSync } from 'node:fs';

const STANDARD_OUTPUT = 1;

export function print(content: string | Uint8Array): Promise<void> {
  // A reader such as `head` may close the pipe early.
  return new Promise((done) => process.stdout.on('error', () => undefined).write(content, () => done()));
}

/** For the only output of a run. It spares loading Node's streams, unless a terminal or a full pipe needs them. */
export async function printAlone(text: string): Promise<void> {
  const bytes = Buffer.from(text);
  let written = 0;
  try {
    if (!fstatSync(STANDARD_OUTPUT).isCharacterDevice())
      while (written < bytes.length) written += writeSync(STANDARD_OUTPUT, bytes, written);
  } catch {
    // The stream takes over.
  }
  if (written < bytes.length) await print(bytes.subarray(written));
}
