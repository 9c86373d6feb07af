// Calls the WebAssembly in kernel/, which is fast from the first class on. V8 optimises JavaScript only after
// thousands.
import { fail } from '@nx-bnd/diagnostics';
import { instantiate } from '@nx-bnd/files';
import { INSTRUCTION_LENGTHS } from './instruction-lengths';
import code from './kernel.wasm';
import { decodeModifiedUtf8 } from './names';

/** Says in messages where the bytes come from. An archive's `Entry` fits this type. */
export interface ClassOrigin {
  readonly origin: string;
  readonly file?: string;
}

export function damagedClass({ origin, file }: ClassOrigin, cause: string): never {
  return fail('class-damaged', `${origin} is not a sound class file: ${cause}`, {
    file,
    help: 'compile or download it again',
  });
}

interface Exports {
  readonly memory: WebAssembly.Memory;
  readonly instructionLengths: WebAssembly.Global;
  readonly offsets: WebAssembly.Global;
  readonly identities: WebAssembly.Global;
  reserve(length: number): number;
  layOut(length: number): number;
  identify(length: number): number;
  scan(length: number): number;
  nameAt(): number;
}

/** In the order of `Damage` in kernel/host.ts. */
const DAMAGE: readonly ((first: number, second: number) => string)[] = [
  () => 'it does not start as a class file does',
  () => 'it is cut short',
  (index, tag) => `constant ${index} has the unknown tag ${tag}`,
  (index) => `constant ${index} is not of the kind that its use needs`,
  () => 'it declares an array',
  (depth) => `its annotations nest deeper than ${depth}`,
  (opcode) => `a method has the unknown instruction ${opcode}`,
];

const LARGEST_CLASS = 256 << 20;
const SYMBOL_LENGTH = 16;
const SYMBOL_BYTES = 20;
const IS_BIG_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 0;

/** A symbol is a number for a run of bytes. It holds for the life of the process, and must never reach an output. */
class Kernel {
  private readonly exports: Exports;
  private bytes: Buffer = Buffer.alloc(0);
  private fields!: DataView;
  private source!: ClassOrigin;

  constructor() {
    const damaged = (damage: number, first: number, second: number): never =>
      damagedClass(this.source, DAMAGE[damage](first, second));
    this.exports = instantiate(code, { host: { damaged } }) as Exports;
    this.renewViews().set(INSTRUCTION_LENGTHS, this.exports.instructionLengths.value);
  }

  /** See `layOut` in kernel/outline.ts. */
  layOut(bytes: Buffer, source: ClassOrigin): Int32Array {
    return this.words(this.exports.offsets.value, this.exports.layOut(this.load(bytes, source)));
  }

  /** See `identities` in kernel/outline.ts. */
  identify(bytes: Buffer, source: ClassOrigin): Int32Array {
    return this.words(this.exports.identities.value, this.exports.identify(this.load(bytes, source)));
  }

  /** See `scan` in kernel/references.ts. */
  scan(bytes: Buffer, source: ClassOrigin): number {
    return this.exports.scan(this.load(bytes, source));
  }

  /** Refers to the class that was scanned last. */
  nameAt(): number {
    return this.exports.nameAt();
  }

  textOf(symbol: number): string {
    return decodeModifiedUtf8(this.renewViews(), symbol + SYMBOL_BYTES, this.endOf(symbol));
  }

  listOf(symbol: number): number[] {
    const end = this.endOf(symbol);
    const list: number[] = [];
    for (let at = symbol + SYMBOL_BYTES; at < end; at += 4) list.push(this.fields.getInt32(at, true));
    return list;
  }

  /** When WebAssembly memory grows, its old views become empty and must be made again. */
  private renewViews(): Buffer {
    if (this.bytes.length > 0) return this.bytes;
    this.fields = new DataView(this.exports.memory.buffer);
    return (this.bytes = Buffer.from(this.exports.memory.buffer));
  }

  private endOf(symbol: number): number {
    this.renewViews();
    return symbol + SYMBOL_BYTES + this.fields.getInt32(symbol + SYMBOL_LENGTH, true);
  }

  private load(bytes: Buffer, source: ClassOrigin): number {
    if (bytes.length > LARGEST_CLASS) damagedClass(source, 'it is over 256 MiB');
    this.source = source;
    const input = this.exports.reserve(bytes.length);
    this.renewViews().set(bytes, input);
    return bytes.length;
  }

  private words(at: number, count: number): Int32Array {
    const words = new Int32Array(this.renewViews().buffer, at, count).slice();
    if (IS_BIG_ENDIAN) Buffer.from(words.buffer).swap32();
    return words;
  }
}

let shared: Kernel | undefined;

export function kernel(): Kernel {
  return (shared ??= new Kernel());
}
