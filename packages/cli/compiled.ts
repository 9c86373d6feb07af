import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';

const CHECKSUM_BYTES = 4;

export function bytecodeFile(file: string): string {
  return `${file}c`;
}

function scriptOf(file: string, source: Buffer, cachedData?: Buffer): Script {
  const wrapped = `(function (exports, require, module, __filename, __dirname, Function) {${source.toString()}\n})`;
  return new Script(wrapped, { filename: file, cachedData });
}

/** For the build. `compile` runs the compiler. V8 checks only the length of the text, so its checksum goes along. */
export function makeBytecode(file: string, compile: (run: () => Script) => Script): Buffer {
  const source = readFileSync(file);
  const checksum = Buffer.alloc(CHECKSUM_BYTES);
  checksum.writeUInt32LE(crc32(source));
  return Buffer.concat([compile(() => scriptOf(file, source)).createCachedData(), checksum]);
}

function bytecodeFor(file: string, source: Buffer): Buffer | undefined {
  try {
    const saved = readFileSync(bytecodeFile(file));
    const end = saved.length - CHECKSUM_BYTES;
    return saved.readUInt32LE(end) === crc32(source) ? saved.subarray(0, end) : undefined;
  } catch {
    return undefined;
  }
}

/** `import()` works only in code that one of Node's own modules made, such as this one. Merge plugins need it. */
function functionOfModule(...source: string[]): unknown {
  return new Function(...source);
}

let isSprinting = false;

function setInlining(on: boolean): void {
  setFlagsFromString(on ? '--turbo-inlining' : '--no-turbo-inlining');
}

/** For a job of a second or less, where V8's inlining costs more to compile than it ever saves. */
export function sprint(): void {
  isSprinting = true;
  setInlining(false);
}

/** V8 takes saved bytecode, Node's own too, only under the flags that it was made with. */
function underDefaultFlags<T>(load: () => T): T {
  if (!isSprinting) return load();
  setInlining(true);
  try {
    return load();
  } finally {
    setInlining(false);
  }
}

const modules = new Map<string, { exports: unknown }>();

/**
 * As `require`, with the bytecode that the build left beside the file. Compiling would take a third of a small
 * bundle's time. Another version of V8 refuses the bytecode, and compiles the text.
 */
export function loadCompiled(file: string): unknown {
  let loaded = modules.get(file);
  if (loaded === undefined) {
    modules.set(file, (loaded = { exports: {} }));
    const folder = dirname(file);
    const source = readFileSync(file);
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- libraries load as they always do
    const load = (name: string): unknown => (name.startsWith('.') ? loadCompiled(join(folder, name)) : underDefaultFlags(() => require(name)));
    const body = underDefaultFlags(() => scriptOf(file, source, bytecodeFor(file, source))).runInThisContext() as (...scope: unknown[]) => void;
    body(loaded.exports, load, loaded, file, folder, functionOfModule);
  }
  return loaded.exports;
}
