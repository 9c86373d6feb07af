import { isUtf8 } from 'node:buffer';
import type { Entry } from './entry';
import { damaged, ENCRYPTED, tooLarge, ZipEntry, type ZipOrigin } from './zip-entry';
import {
  CENTRAL_HEADER,
  END_RECORD,
  LIMITS,
  MAX_16,
  MAX_32,
  ZIP64_END_RECORD,
  ZIP64_EXTRA,
  ZIP64_LOCATOR,
} from './zip-format';

interface Directory {
  readonly bytes: Buffer;
  /** The length of whatever precedes the archive, such as a launcher script. Recorded offsets may not count it. */
  readonly shift: number;
}

function findDirectory(zip: ZipOrigin): Directory {
  const { source } = zip;
  const tailStart = Math.max(0, source.size - (MAX_16 + END_RECORD.size + ZIP64_LOCATOR.size + ZIP64_END_RECORD.size));
  const tail = source.slice(tailStart, source.size - tailStart);
  for (let at = tail.length - END_RECORD.size; at >= 0; at--) {
    if (tail[at] !== 0x50 || tail.readUInt32LE(at) !== END_RECORD.signature) continue;
    const wide = at - ZIP64_LOCATOR.size - ZIP64_END_RECORD.size;
    const isZip64 = wide >= 0 && tail.readUInt32LE(wide) === ZIP64_END_RECORD.signature;
    const size = isZip64 ? Number(tail.readBigUInt64LE(wide + 40)) : tail.readUInt32LE(at + 12);
    const recorded = isZip64 ? Number(tail.readBigUInt64LE(wide + 48)) : tail.readUInt32LE(at + 16);
    const start = tailStart + (isZip64 ? wide : at) - size;
    if (start < recorded) continue;
    if (size > LIMITS.directoryBytes) tooLarge(zip, 'its directory is over 256 MiB');
    const bytes =
      start >= tailStart ? tail.subarray(start - tailStart, start - tailStart + size) : source.slice(start, size);
    // A cut archive may still hold the end record of a JAR that is stored inside it.
    const endsWithRecord = at + END_RECORD.size + tail.readUInt16LE(at + 20) === tail.length;
    if (!endsWithRecord && start !== recorded) continue;
    if (size === 0 || (size >= 4 && bytes.readUInt32LE(0) === CENTRAL_HEADER.signature))
      return { bytes, shift: start - recorded };
  }
  return damaged(zip, source.slice(0, 2).toString() === 'PK' ? 'it is cut short' : 'it is not a ZIP file');
}

// APPNOTE appendix D: a name that is not UTF-8 is in IBM code page 437.
const CODE_PAGE_437 =
  'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0';

const UNUSUAL_NAME = /[\x80-\xff\\]|^\.?\/|\.\.|\0/;

function cleanName(zip: ZipOrigin, byteString: string): string {
  if (!UNUSUAL_NAME.test(byteString)) return byteString;
  const bytes = Buffer.from(byteString, 'latin1');
  const decoded = isUtf8(bytes)
    ? bytes.toString()
    : byteString.replace(/[\x80-\xff]/g, (high) => CODE_PAGE_437[high.charCodeAt(0) - 0x80]);
  const name = decoded.replaceAll('\\', '/').replace(/^(\.?\/)+/, '');
  if (!isSafePath(name)) damaged(zip, `the entry name "${name}" leads outside the archive`);
  return name;
}

/** Whether unpacking `path` stays inside the target folder. */
export function isSafePath(path: string): boolean {
  return !/^[/\\]/.test(path) && !path.includes('\0') && !(path.includes('..') && /(^|[/\\])\.\.([/\\]|$)/.test(path));
}

/** APPNOTE §4.5.3: the extra field holds, in this order, only the values that overflowed. */
function widen(zip: ZipOrigin, extra: Buffer, values: number[]): number[] {
  let at = 0;
  while (at + 4 <= extra.length && extra.readUInt16LE(at) !== ZIP64_EXTRA) at += 4 + extra.readUInt16LE(at + 2);
  at += 4;
  return values.map((value) => {
    if (value !== MAX_32) return value;
    if (at + 8 > extra.length) damaged(zip, 'an entry lacks its ZIP64 sizes');
    return Number(extra.readBigUInt64LE((at += 8) - 8));
  });
}

/** Reads only the central directory. Of two entries with one name the later counts, as for Java's `ZipFile`. */
export function readZip(zip: ZipOrigin): Map<string, Entry> {
  const { bytes, shift } = findDirectory(zip);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const entries = new Map<string, Entry>();
  let [count, expanded] = [0, 0];
  for (let at = 0; at < bytes.length;) {
    if (at + CENTRAL_HEADER.size > bytes.length || view.getUint32(at, true) !== CENTRAL_HEADER.signature)
      damaged(zip, 'its directory is broken');
    if (++count > LIMITS.entries) tooLarge(zip, 'it has over a million entries');
    const nameEnd = at + CENTRAL_HEADER.size + view.getUint16(at + 28, true);
    const extraEnd = nameEnd + view.getUint16(at + 30, true);
    const name = cleanName(zip, bytes.toString('latin1', at + CENTRAL_HEADER.size, nameEnd));
    if (name !== '' && !name.endsWith('/')) {
      let size = view.getUint32(at + 24, true);
      let packedSize = view.getUint32(at + 20, true);
      let offset = view.getUint32(at + 42, true);
      if (size === MAX_32 || packedSize === MAX_32 || offset === MAX_32)
        [size, packedSize, offset] = widen(zip, bytes.subarray(nameEnd, extraEnd), [size, packedSize, offset]);
      if ((expanded += size) > LIMITS.expandedBytes) tooLarge(zip, 'it expands to over 4 GiB');
      const method = bytes[at + 8] & 1 ? ENCRYPTED : view.getUint16(at + 10, true);
      entries.set(
        name,
        new ZipEntry(zip, name, method, view.getUint32(at + 16, true), size, packedSize, offset + shift),
      );
    }
    at = extraEnd + view.getUint16(at + 32, true);
  }
  return entries;
}
