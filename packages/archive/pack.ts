import { DEFLATED, STORED, type Entry, type Packed } from './entry';
import { kernel, type Effort } from './kernel';
import { ZipEntry } from './zip-entry';

// Both efforts come within 3% of the size at zlib's default level, which bnd uses. Text needs a longer search for that.
const FOR_CLASSES: Effort = { tries: 4, lazyBelow: 8 };
const FOR_OTHERS: Effort = { tries: 64, lazyBelow: 128 };

/** The returned data is valid only until the next call. */
export function packBytes(bytes: Uint8Array, store: boolean): Packed {
  const crc = kernel().crc32(bytes);
  const size = bytes.length;
  const isClass = size > 1 && bytes[0] === 0xca && bytes[1] === 0xfe;
  const data = store || size === 0 ? bytes : kernel().deflate(bytes, isClass ? FOR_CLASSES : FOR_OTHERS);
  return data.length < size ? { method: DEFLATED, crc, size, data } : { method: STORED, crc, size, data: bytes };
}

/** Compressed bytes go from JAR to JAR as they are. */
export function packEntry(entry: Entry, store: boolean): Packed {
  return entry instanceof ZipEntry && entry.method === (store ? STORED : DEFLATED)
    ? entry.packed()
    : packBytes(entry.read(), store);
}
