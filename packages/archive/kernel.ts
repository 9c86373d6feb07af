// The way into kernel/. zlib takes three times as long on a class, and its bytes differ between versions and processors.
import code from './kernel.wasm';

interface Exports {
  readonly memory: WebAssembly.Memory;
  readonly PIECE_BYTES: WebAssembly.Global;
  readonly input: WebAssembly.Global;
  readonly output: WebAssembly.Global;
  deflate(length: number, isLast: boolean, tries: number, lazyBelow: number): number;
  digest(length: number, seed: number): number;
}

/** How hard to look for matches: see `compress` in kernel/matches.ts. */
export interface Effort {
  readonly tries: number;
  readonly lazyBelow: number;
}

class Kernel {
  private readonly exports: Exports;
  private readonly input: Uint8Array;
  private readonly output: Uint8Array;

  constructor() {
    this.exports = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(code, 'base64'))).exports as Exports;
    const { memory, input, output, PIECE_BYTES } = this.exports;
    this.input = new Uint8Array(memory.buffer, input.value, PIECE_BYTES.value);
    this.output = new Uint8Array(memory.buffer, output.value);
  }

  /** The result holds until the next call. */
  deflate(bytes: Uint8Array, effort: Effort): Uint8Array {
    if (bytes.length <= this.input.length) return this.deflatePiece(bytes, true, effort);
    const pieces = this.piecesOf(bytes);
    return Buffer.concat(pieces.map((piece) => this.deflatePiece(piece, piece === pieces.at(-1), effort).slice()));
  }

  digest(bytes: Uint8Array, seed = 0): number {
    if (bytes.length > this.input.length)
      return this.piecesOf(bytes).reduce((sum, piece) => this.digest(piece, sum), seed);
    this.input.set(bytes);
    return this.exports.digest(bytes.length, seed);
  }

  private deflatePiece(bytes: Uint8Array, isLast: boolean, { tries, lazyBelow }: Effort): Uint8Array {
    this.input.set(bytes);
    return this.output.subarray(0, this.exports.deflate(bytes.length, isLast, tries, lazyBelow));
  }

  private piecesOf(bytes: Uint8Array): Uint8Array[] {
    const { length } = this.input;
    return Array.from({ length: Math.ceil(bytes.length / length) }, (_, index) =>
      bytes.subarray(index * length, (index + 1) * length),
    );
  }
}

let shared: Kernel | undefined;

export function kernel(): Kernel {
  return (shared ??= new Kernel());
}
