// Calls the WebAssembly in kernel/. zlib takes three times as long on a class, and its output differs between
// versions and processors.
import { instantiate } from '@nx-bnd/files';
import code from './kernel.wasm';

interface Exports {
  readonly memory: WebAssembly.Memory;
  readonly PIECE_BYTES: WebAssembly.Global;
  readonly plain: WebAssembly.Global;
  readonly packed: WebAssembly.Global;
  deflate(length: number, isLast: boolean, tries: number, lazyBelow: number): number;
  inflate(length: number, size: number, crc: number): number;
  crc32(length: number, previous: number): number;
  digest(length: number, previous: number): number;
}

/** How hard to look for matches: see `compress` in kernel/matches.ts. */
export interface Effort {
  readonly tries: number;
  readonly lazyBelow: number;
}

/** The bytes that a method returns are valid only until the next call. */
class Kernel {
  private readonly exports: Exports;
  private readonly memory: ArrayBuffer;
  private readonly plain: Buffer;
  private readonly packed: Buffer;

  constructor() {
    this.exports = instantiate(code) as Exports;
    const { memory, plain, packed, PIECE_BYTES } = this.exports;
    this.memory = memory.buffer;
    this.plain = Buffer.from(this.memory, plain.value, PIECE_BYTES.value);
    this.packed = Buffer.from(this.memory, packed.value, PIECE_BYTES.value);
  }

  deflate(bytes: Uint8Array, effort: Effort): Uint8Array {
    if (bytes.length <= this.plain.length) return this.deflatePiece(bytes, true, effort);
    const pieces = this.piecesOf(bytes);
    return Buffer.concat(pieces.map((piece) => this.deflatePiece(piece, piece === pieces.at(-1), effort).slice()));
  }

  /** Undefined if the content is longer than a piece, or lacks this size and checksum. */
  inflate(data: Uint8Array, size: number, crc: number): Buffer | undefined {
    if (size > this.plain.length || data.length > this.packed.length) return undefined;
    this.packed.set(data);
    return this.exports.inflate(data.length, size, crc) ? this.plain.subarray(0, size) : undefined;
  }

  crc32(bytes: Uint8Array, previous = 0): number {
    return this.sum(bytes, previous, this.exports.crc32) >>> 0;
  }

  digest(bytes: Uint8Array): number {
    return this.sum(bytes, 0, this.exports.digest);
  }

  private sum(bytes: Uint8Array, previous: number, add: (length: number, previous: number) => number): number {
    if (bytes.length > this.plain.length)
      return this.piecesOf(bytes).reduce((sum, piece) => this.sum(piece, sum, add), previous);
    this.plain.set(bytes);
    return add(bytes.length, previous);
  }

  private deflatePiece(bytes: Uint8Array, isLast: boolean, { tries, lazyBelow }: Effort): Uint8Array {
    this.plain.set(bytes);
    const length = this.exports.deflate(bytes.length, isLast, tries, lazyBelow);
    return new Uint8Array(this.memory, this.packed.byteOffset, length);
  }

  private piecesOf(bytes: Uint8Array): Uint8Array[] {
    const { length } = this.plain;
    return Array.from({ length: Math.ceil(bytes.length / length) }, (_, index) =>
      bytes.subarray(index * length, (index + 1) * length),
    );
  }
}

let shared: Kernel | undefined;

export function kernel(): Kernel {
  return (shared ??= new Kernel());
}
