import { fail } from '@nx-bnd/diagnostics';
import { Blocks } from './blocks';
import { STORED, type Packed } from './entry';
import { JarChanged, type PreviousJar } from './previous-jar';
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
/** The offsets of the fields that local and central headers share, from where those start. */
const SHARED = { inLocal: 4, inCentral: 6, time: 6, crc: 10, packedSize: 14, size: 18, nameLength: 22 };
const OFFSET_OF_LOCAL = 42;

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

  /** Returns the offset of the entry's record in the directory. */
  add(name: string, packed: Packed): number {
    const { body, directory } = this;
    const nameLength = Buffer.byteLength(name);
    const offset = body.total;
    if (nameLength > MAX_16) fail('archive-limit', `the path ${name.slice(0, 80)}… is too long for a JAR`);
    const local = body.reserve(LOCAL_HEADER.size + nameLength + packed.data.length);
    body.view.setUint32(local, LOCAL_HEADER.signature, true);
    this.describe(body.view, local + SHARED.inLocal, nameLength, packed);
    body.bytes.write(name, local + LOCAL_HEADER.size);
    body.bytes.set(packed.data, local + LOCAL_HEADER.size + nameLength);

    const central = directory.reserve(CENTRAL_HEADER.size + nameLength);
    const { view } = directory;
    view.setUint32(central, CENTRAL_HEADER.signature, true);
    view.setUint16(central + 4, VERSION_NEEDED, true);
    this.describe(view, central + SHARED.inCentral, nameLength, packed);
    // No comment, no further disk and no attributes.
    view.setFloat64(central + 32, 0);
    view.setUint16(central + 40, 0);
    view.setUint32(central + OFFSET_OF_LOCAL, offset, true);
    directory.bytes.write(name, central + CENTRAL_HEADER.size);
    return this.counted(nameLength);
  }

  /** As `add`, for the entry that got `record` in `zip`. The record is overwritten in memory, and so serves once. */
  copy(zip: PreviousJar, record: number, crc: number): number {
    const { body, time } = this;
    const { records } = zip;
    const shared = record + SHARED.inCentral;
    // Two builds at once may leave the JAR of one beside the ledger of the other.
    if (
      record + CENTRAL_HEADER.size > records.byteLength ||
      records.getUint32(record, true) !== CENTRAL_HEADER.signature ||
      records.getUint32(shared + SHARED.crc, true) !== crc
    )
      throw new JarChanged();
    const local = records.getUint32(record + OFFSET_OF_LOCAL, true);
    const nameLength = records.getUint16(shared + SHARED.nameLength, true);
    const length = LOCAL_HEADER.size + nameLength + records.getUint32(shared + SHARED.packedSize, true);
    records.setUint32(record + OFFSET_OF_LOCAL, body.total, true);
    if (records.getUint32(shared + SHARED.time, true) === time) body.append(zip, local, length);
    else {
      const at = body.reserve(length);
      zip.copy(body.bytes, at, local, local + length);
      body.view.setUint32(at + SHARED.inLocal + SHARED.time, time, true);
      records.setUint32(shared + SHARED.time, time, true);
    }
    this.directory.append(zip.directory, record, CENTRAL_HEADER.size + nameLength);
    return this.counted(nameLength);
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

  private counted(nameLength: number): number {
    if (this.body.total >= MAX_32) fail('archive-limit', 'the JAR would be over 4 GiB', { help: 'split the bundle' });
    this.count++;
    return this.directory.total - CENTRAL_HEADER.size - nameLength;
  }

  private describe(view: DataView, at: number, nameLength: number, { method, crc, size, data }: Packed): void {
    view.setUint16(at, VERSION_NEEDED, true);
    view.setUint16(at + 2, UTF8_NAMES, true);
    view.setUint16(at + 4, method, true);
    view.setUint32(at + SHARED.time, this.time, true);
    view.setUint32(at + SHARED.crc, crc, true);
    view.setUint32(at + SHARED.packedSize, data.length, true);
    view.setUint32(at + SHARED.size, size, true);
    // The upper two bytes are the length of the extra field, which is 0.
    view.setUint32(at + SHARED.nameLength, nameLength, true);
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
