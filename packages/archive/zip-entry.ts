import { crc32, inflateRawSync } from 'node:zlib';
import { fail } from '@nx-bnd/diagnostics';
import type { ByteSource } from './byte-source';
import { DEFLATED, STORED, type Entry, type Packed } from './entry';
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
  raw(): Buffer {
    const { zip, path, method } = this;
    if (method !== STORED && method !== DEFLATED)
      damaged(
        zip,
        `${path} is ${method === ENCRYPTED ? 'encrypted' : `compressed by method ${method}`}, which Java cannot read`,
      );
    if (Math.max(this.size, this.packedSize) > LIMITS.entryBytes) tooLarge(zip, `${path} is over 1 GiB`);
    const header = zip.source.slice(this.headerOffset, LOCAL_HEADER.size);
    if (header.length < LOCAL_HEADER.size || header.readUInt32LE(0) !== LOCAL_HEADER.signature)
      damaged(zip, `${path} is not where the directory says`);
    const start = this.headerOffset + LOCAL_HEADER.size + header.readUInt16LE(26) + header.readUInt16LE(28);
    return zip.source.slice(start, this.packedSize);
  }

  read(): Buffer {
    const bytes = this.method === STORED ? this.raw() : this.inflate(this.raw());
    if (bytes.length !== this.size || crc32(bytes) !== this.crc) damaged(this.zip, `${this.path} fails its checksum`);
    return this.accept(bytes);
  }

  /** For content that has passed its checksum. */
  accept(bytes: Buffer): Buffer {
    this.verified = true;
    return bytes;
  }

  /** Ready to be copied into another archive. Damage is never copied along. */
  packed(): Packed {
    if (!this.verified) this.read();
    return { method: this.method as Packed['method'], crc: this.crc, size: this.size, data: this.raw() };
  }

  private inflate(data: Buffer): Buffer {
    try {
      // The declared size caps the output, so an entry that lies about it costs no more than that.
      return inflateRawSync(data, { chunkSize: Math.max(64, this.size + 1), maxOutputLength: this.size + 1 });
    } catch {
      return damaged(this.zip, `${this.path} cannot be decompressed`);
    }
  }
}
