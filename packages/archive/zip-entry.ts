import type * as Zlib from 'node:zlib';
import { fail } from '@nx-bnd/diagnostics';
import type { ByteSource } from './byte-source';
import { DEFLATED, STORED, type Entry, type Packed } from './entry';
import { kernel } from './kernel';
import { LIMITS, LOCAL_HEADER } from './zip-format';

export interface ZipOrigin {
  readonly source: ByteSource;
  /** The archive's path, or `outer.jar!/inner.jar`. */
  readonly origin: string;
  readonly file: string | undefined;
}

export function damaged({ origin, file }: ZipOrigin, cause: string): never {
  return fail('archive-damaged', `${origin} is not a sound JAR: ${cause}`, {
    file,
    help: 'build or download it again',
  });
}

export function tooLarge({ origin, file }: ZipOrigin, cause: string): never {
  return fail('archive-limit', `${origin} is past a limit: ${cause}`, {
    file,
    help: 'check that it is the right file, or split it',
  });
}

/** Stands for the method of an encrypted entry. */
export const ENCRYPTED = -1;

export class ZipEntry implements Entry {
  private verified = false;

  constructor(
    private readonly zip: ZipOrigin,
    private readonly path: string,
    readonly method: number,
    readonly crc: number,
    readonly size: number,
    readonly packedSize: number,
    private readonly headerOffset: number,
  ) {}

  get origin(): string {
    return `${this.zip.origin}!/${this.path}`;
  }

  get file(): string | undefined {
    return this.zip.file;
  }

  /** The bytes as they lie in the archive, unchecked. */
  raw(): Uint8Array {
    const { zip, path, method, packedSize } = this;
    if (method !== STORED && method !== DEFLATED)
      damaged(
        zip,
        `${path} is ${method === ENCRYPTED ? 'encrypted' : `compressed by method ${method}`}, which Java cannot read`,
      );
    if (this.size > LIMITS.entryBytes || packedSize > LIMITS.entryBytes) tooLarge(zip, `${path} is over 1 GiB`);
    const { whole } = zip.source;
    const header = whole ?? zip.source.slice(this.headerOffset, LOCAL_HEADER.size);
    const at = whole ? this.headerOffset : 0;
    if (
      at + LOCAL_HEADER.size > header.length ||
      (u16(header, at) | (u16(header, at + 2) << 16)) !== LOCAL_HEADER.signature
    )
      damaged(zip, `${path} is not where the directory says`);
    const start = this.headerOffset + LOCAL_HEADER.size + u16(header, at + 26) + u16(header, at + 28);
    // A plain view is much quicker to make than a Buffer.
    return whole && start + packedSize <= whole.length
      ? new Uint8Array(whole.buffer, whole.byteOffset + start, packedSize)
      : zip.source.slice(start, packedSize);
  }

  read(): Buffer {
    const data = this.raw();
    const small = this.inflateSmall(data);
    return small ? Buffer.from(small) : this.unpack(data);
  }

  /** As `read`, but the bytes are valid only until another entry is read or packed. */
  peek(): Buffer {
    const data = this.raw();
    return this.inflateSmall(data) ?? this.unpack(data);
  }

  /** Records that the caller has inflated this entry and verified its checksum. */
  accept(bytes: Buffer): Buffer {
    this.verified = true;
    return bytes;
  }

  /** The compressed bytes for another archive. They are verified first, so that damage is never copied. */
  packed(): Packed {
    if (!this.verified) this.peek();
    return { method: this.method as Packed['method'], crc: this.crc, size: this.size, data: this.raw() };
  }

  private inflateSmall(data: Uint8Array): Buffer | undefined {
    const bytes = this.method === DEFLATED ? kernel().inflate(data, this.size, this.crc) : undefined;
    this.verified = bytes !== undefined;
    return bytes;
  }

  /** Handles what the kernel does not: stored, large and damaged entries. */
  private unpack(data: Uint8Array): Buffer {
    const bytes = this.method === STORED ? Buffer.from(data.buffer, data.byteOffset, data.length) : this.inflate(data);
    this.verified = bytes.length === this.size && kernel().crc32(bytes) === this.crc;
    return this.verified ? bytes : damaged(this.zip, `${this.path} fails its checksum`);
  }

  private inflate(data: Uint8Array): Buffer {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- it brings Node's streams, which most builds do without
    const { inflateRawSync } = require('node:zlib') as typeof Zlib;
    try {
      // The declared size caps the output, so an entry that lies about it costs no more than that.
      return inflateRawSync(data, { chunkSize: Math.max(64, this.size + 1), maxOutputLength: this.size + 1 });
    } catch {
      return damaged(this.zip, `${this.path} cannot be decompressed`);
    }
  }
}

function u16(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8);
}
