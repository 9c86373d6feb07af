import { decodeModifiedUtf8 } from './constant-pool';
import { DEFAULT_PACKAGE, dotted } from './names';

/** A package, with room for a scanner to note where it last met it. */
export class PackageSlot {
  referredIn = 0;
  exposedIn = 0;

  constructor(
    readonly name: string,
    readonly bytes: Uint8Array,
    readonly next: PackageSlot | undefined,
  ) {}
}

const BUCKETS = 4096;

/** Finds a package by its bytes, so that each name is decoded once however many classes mention it. */
export class PackageTable {
  private readonly buckets = new Array<PackageSlot | undefined>(BUCKETS).fill(undefined);

  /** `start` to `end` holds the package's internal name, which is empty for the default package. */
  find(bytes: Buffer, start: number, end: number): PackageSlot {
    const length = end - start;
    // Names share their beginnings, so the length and a few later bytes tell them apart well enough.
    const hash =
      length < 2 ? 0 : ((length * 31 + bytes[end - 1]) * 31 + bytes[end - 2]) * 31 + bytes[start + (length >> 1)];
    const bucket = hash & (BUCKETS - 1);
    for (let slot = this.buckets[bucket]; slot !== undefined; slot = slot.next) {
      const known = slot.bytes;
      if (known.length !== length) continue;
      let index = length - 1;
      while (index >= 0 && known[index] === bytes[start + index]) index--;
      if (index < 0) return slot;
    }
    const name = length === 0 ? DEFAULT_PACKAGE : dotted(decodeModifiedUtf8(bytes, start, end));
    return (this.buckets[bucket] = new PackageSlot(
      name,
      new Uint8Array(bytes.subarray(start, end)),
      this.buckets[bucket],
    ));
  }
}
