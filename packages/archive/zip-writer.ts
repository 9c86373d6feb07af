import { fail } from '@nx-bnd/diagnostics';
import { STORED, type Packed } from './entry';
import {
  CENTRAL_HEADER,
  END_RECORD,
  LOCAL_HEADER,
  MAX_16,
  MAX_32,
  ZIP64_END_RECORD,
  ZIP64_LOCATOR,
} from './zip-format';

/** ZIP's clock starts in 1980, and Java reads its very first moment as "no time". */
export const DEFAULT_TIME = Date.UTC(1980, 1, 1);
const LATEST_TIME = Date.UTC(2107, 11, 31);

/** APPNOTE §4.4.6, in UTC, so that the time zone leaves no trace. */
function dosTime(time: number): number {
  const date = new Date(Math.min(Math.max(time, DEFAULT_TIME), LATEST_TIME));
  const day = ((date.getUTCFullYear() - 1980) << 9) | ((date.getUTCMonth() + 1) << 5) | date.getUTCDate();
  return day * 0x10000 + ((date.getUTCHours() << 11) | (date.getUTCMinutes() << 5) | (date.getUTCSeconds() >> 1));
}

const UTF8_NAMES = 0x800;
const VERSION_NEEDED = 20;
const ZIP64_VERSION = 45;
const BLOCK_BYTES = 1 << 18;
/** The length of the fields that local and central headers share. */
const SHARED_FIELDS = 26;

/** Hands out room for small records, and passes them on in blocks. A block's bytes hold only during `emit`. */
class Blocks {
  bytes = Buffer.allocUnsafeSlow(BLOCK_BYTES);
  view = new DataView(this.bytes.buffer);
  total = 0;
  private used = 0;

  constructor(private readonly emit: (block: Buffer) => void) {}

  /** The offset in `bytes` of room for `length` bytes, of which the first `zeroed` are zero. */
  reserve(length: number, zeroed: number): number {
    if (this.used + length > this.bytes.length) this.flush();
    if (length > this.bytes.length) {
      this.bytes = Buffer.allocUnsafeSlow(length);
      this.view = new DataView(this.bytes.buffer);
    }
    const start = this.used;
    for (let at = start; at < start + zeroed; at += 2) this.view.setUint16(at, 0);
    this.used += length;
    this.total += length;
    return start;
  }

  flush(): void {
    if (this.used > 0) this.emit(this.bytes.subarray(0, this.used));
    this.used = 0;
  }
}

export const EMPTY: Packed = { method: STORED, crc: 0, size: 0, data: Buffer.alloc(0) };

/** Lays out a ZIP, entry by entry. */
export class ZipWriter {
  private readonly body: Blocks;
  private readonly directoryBlocks: Buffer[] = [];
  private readonly directory = new Blocks((block) => this.directoryBlocks.push(Buffer.from(block)));
  private readonly time: number;
  private count = 0;

  constructor(
    private readonly emit: (block: Buffer) => void,
    time: number,
  ) {
    this.body = new Blocks(emit);
    this.time = dosTime(time);
  }

  /** Returns the offset of the entry's data. */
  add(name: string, packed: Packed): number {
    const { body, directory } = this;
    const nameLength = Buffer.byteLength(name);
    const offset = body.total;
    if (nameLength > MAX_16) fail('archive-limit', `the path ${name.slice(0, 80)}… is too long for a JAR`);
    const local = body.reserve(LOCAL_HEADER.size + nameLength + packed.data.length, LOCAL_HEADER.size);
    if (body.total >= MAX_32) fail('archive-limit', 'the JAR would be over 4 GiB', { help: 'split the bundle' });
    body.view.setUint32(local, LOCAL_HEADER.signature, true);
    this.describe(body.view, local + 4, nameLength, packed);
    body.bytes.write(name, local + LOCAL_HEADER.size);
    body.bytes.set(packed.data, local + LOCAL_HEADER.size + nameLength);

    const central = directory.reserve(CENTRAL_HEADER.size + nameLength, CENTRAL_HEADER.size);
    directory.view.setUint32(central, CENTRAL_HEADER.signature, true);
    directory.view.setUint16(central + 4, VERSION_NEEDED, true);
    this.describe(directory.view, central + 6, nameLength, packed);
    directory.view.setUint32(central + 6 + SHARED_FIELDS + 10, offset, true);
    directory.bytes.write(name, central + CENTRAL_HEADER.size);
    this.count++;
    return offset + LOCAL_HEADER.size + nameLength;
  }

  finish(): void {
    this.body.flush();
    this.directory.flush();
    for (const block of this.directoryBlocks) this.emit(block);
    if (this.count >= MAX_16) this.emit(this.zip64End());
    const end = Buffer.alloc(END_RECORD.size);
    end.writeUInt32LE(END_RECORD.signature, 0);
    for (const at of [8, 10]) end.writeUInt16LE(Math.min(this.count, MAX_16), at);
    end.writeUInt32LE(this.directory.total, 12);
    end.writeUInt32LE(this.body.total, 16);
    this.emit(end);
  }

  private describe(view: DataView, at: number, nameLength: number, { method, crc, size, data }: Packed): void {
    view.setUint16(at, VERSION_NEEDED, true);
    view.setUint16(at + 2, UTF8_NAMES, true);
    view.setUint16(at + 4, method, true);
    view.setUint32(at + 6, this.time, true);
    view.setUint32(at + 10, crc, true);
    view.setUint32(at + 14, data.length, true);
    view.setUint32(at + 18, size, true);
    view.setUint16(at + 22, nameLength, true);
  }

  /** APPNOTE §4.3.14 and §4.3.15. */
  private zip64End(): Buffer {
    const locator = ZIP64_END_RECORD.size;
    const bytes = Buffer.alloc(locator + ZIP64_LOCATOR.size);
    const write64 = (value: number, at: number): number => bytes.writeBigUInt64LE(BigInt(value), at);
    bytes.writeUInt32LE(ZIP64_END_RECORD.signature, 0);
    write64(ZIP64_END_RECORD.size - 12, 4);
    for (const at of [12, 14]) bytes.writeUInt16LE(ZIP64_VERSION, at);
    for (const at of [24, 32]) write64(this.count, at);
    write64(this.directory.total, 40);
    write64(this.body.total, 48);
    bytes.writeUInt32LE(ZIP64_LOCATOR.signature, locator);
    write64(this.body.total + this.directory.total, locator + 8);
    bytes.writeUInt32LE(1, locator + 16);
    return bytes;
  }
}
