import { readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';
import { underDefaultFlags } from './tuning';

export function bytecodeFile(file: string): string {
  return `${file}c`;
}

function scriptOf(file: string, source: Buffer, cachedData?: Buffer): Script {
  const wrapped = `(function (exports, require, module, __filename, __dirname, Function) {${source.toString()}\n})`;
  return new Script(wrapped, { filename: file, cachedData });
}

let maker: Buffer | undefined;

/** V8 accepts the bytecode of another Node with the same V8, such as 20.20's in 20.18, and then runs it wrongly. */
function thisNode(): Buffer {
  const { version, platform, arch, execPath } = process;
  return (maker ??= Buffer.from(`${version} ${platform} ${arch} ${statSync(execPath).size}`.padEnd(64)));
}

/** For the build. `compile` runs the compiler. V8 checks only the length of the text, so the text goes along. */
export function makeBytecode(file: string, compile: (run: () => Script) => Script): Buffer {
  const source = readFileSync(file);
  return Buffer.concat([thisNode(), compile(() => scriptOf(file, source)).createCachedData(), source]);
}

function bytecodeFor(file: string, source: Buffer): Buffer | undefined {
  try {
    const saved = readFileSync(bytecodeFile(file));
    const end = saved.length - source.length;
    const start = thisNode().length;
    const fits = thisNode().equals(saved.subarray(0, start)) && source.equals(saved.subarray(end));
    return fits ? saved.subarray(start, end) : undefined;
  } catch {
    return undefined;
  }
}

/** `import()` works only in code that one of Node's own modules made, such as this one. Merge plugins need it. */
function functionOfModule(...source: string[]): unknown {
  return new Function(...source);
}

const modules = new Map<string, { exports: unknown }>();

/**
 * As `require`, with the bytecode that the build left beside the file. Compiling would take a third of a small
 * bundle's time. Any other Node compiles the text.
 */
export function loadCompiled(file: string): unknown {
  let loaded = modules.get(file);
  if (loaded === undefined) {
    modules.set(file, (loaded = { exports: {} }));
    const folder = dirname(file);
    const source = readFileSync(file);
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- libraries load as they always do
    const library = (name: string): unknown => underDefaultFlags(() => require(name));
    const load = (name: string): unknown => (name.startsWith('.') ? loadCompiled(join(folder, name)) : library(name));
    const body = underDefaultFlags(() => scriptOf(file, source, bytecodeFor(file, source))).runInThisContext() as (
      ...scope: unknown[]
    ) => void;
    body(loaded.exports, load, loaded, file, folder, functionOfModule);
  }
  return loaded.exports;
}
