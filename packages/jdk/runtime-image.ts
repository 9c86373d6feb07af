import { closeSync, openSync, readSync } from 'node:fs';
import type * as Zlib from 'node:zlib';
import type { Entry } from '@nx-bnd/archive';
import { packageOf } from '@nx-bnd/classfile';
import { fail } from '@nx-bnd/diagnostics';
import { remembered } from '@nx-bnd/files';
import type { ClassLibrary } from './class-library';
import { exportedPackages } from './module-info';

// The "jimage" format: a header, two tables that form a perfect hash, locations, strings, and then the content.
const MAGIC = 0xcafedada;
const MAJOR_VERSION = 1;
const HEADER_BYTES = 28;
const HASH_MULTIPLIER = 0x01000193;
const LONGEST_LOCATION = 128;
const LONGEST_NAME = 512;
const LARGEST_RESOURCE = 64 << 20;
const COMPRESSION_HEADER_BYTES = 29;

/** The attributes of a location, by their kind. The first four are offsets of strings. */
const ATTRIBUTE = { module: 1, parent: 2, base: 3, extension: 4, offset: 5, packedSize: 6, size: 7 } as const;
type Location = readonly number[];

function hash(name: Buffer, seed: number): number {
  let value = seed;
  for (let at = 0; at < name.length; at++) value = Math.imul(value, HASH_MULTIPLIER) ^ name[at];
  return value & 0x7fffffff;
}

/** `lib/modules`. A look-up reads a few dozen bytes of it, and no descriptor is held between look-ups. */
class RuntimeImage implements ClassLibrary {
  private readonly slots: number;
  private readonly locationsAt: number;
  private readonly stringsAt: number;
  private readonly contentAt: number;
  private readonly modulesByPackage = new Map<string, string[]>();
  private readonly texts = new Map<number, string>();
  private descriptor?: number;

  constructor(
    private readonly file: string,
    header: Buffer,
    private readonly littleEndian: boolean,
  ) {
    const [, , , , slots, locationBytes, stringBytes] = this.numbers(header);
    this.slots = slots;
    this.locationsAt = HEADER_BYTES + slots * 8;
    this.stringsAt = this.locationsAt + locationBytes;
    this.contentAt = this.stringsAt + stringBytes;
  }

  find(internalName: string): Entry | undefined {
    return this.whileOpen(() => {
      for (const module of this.modulesOf(packageOf(internalName))) {
        const entry = this.entry(`/${module}/${internalName}.class`);
        if (entry) return entry;
      }
      return undefined;
    });
  }

  exports(): Map<string, string[]> {
    return this.whileOpen(() => {
      const children = this.numbers(this.entry('/modules')?.read() ?? this.damaged());
      const names = children.map((offset) => this.text(this.locationAt(offset)[ATTRIBUTE.base])).sort();
      const infoOf = (name: string): Entry => this.entry(`/${name}/module-info.class`) ?? this.damaged();
      return new Map(names.map((name) => [name, exportedPackages(infoOf(name))]));
    });
  }

  /** jlink's string sharing rewrites each constant pool, and is the one compression that is not read here. */
  get isReadable(): boolean {
    return this.slots > 0 && this.find('java/lang/Object') !== undefined;
  }

  private modulesOf(packageName: string): string[] {
    let modules = this.modulesByPackage.get(packageName);
    if (!modules) {
      const flagsAndNames = this.numbers(this.entry(`/packages/${packageName}`)?.read() ?? Buffer.alloc(0));
      modules = flagsAndNames.filter((_, index) => index % 2 === 1).map((offset) => this.text(offset));
      this.modulesByPackage.set(packageName, modules);
    }
    return modules;
  }

  private entry(path: string): Entry | undefined {
    const location = this.locate(path);
    const bytes = location && this.content(location);
    return bytes && { origin: `${this.file}!${path}`, file: this.file, read: () => bytes };
  }

  private locate(path: string): Location | undefined {
    const name = Buffer.from(path);
    const redirect = this.number(HEADER_BYTES + (hash(name, HASH_MULTIPLIER) % this.slots) * 4) | 0;
    if (redirect === 0) return undefined;
    const slot = redirect < 0 ? -1 - redirect : hash(name, redirect) % this.slots;
    const location = this.locationAt(this.number(HEADER_BYTES + (this.slots + slot) * 4));
    // A perfect hash sends a name that is absent to some other name's slot.
    return this.pathOf(location) === path ? location : undefined;
  }

  private locationAt(offset: number): Location {
    const bytes = this.read(this.locationsAt + offset, LONGEST_LOCATION);
    const location = new Array<number>(8).fill(0);
    for (let at = 0; at < bytes.length && bytes[at] >> 3 !== 0;) {
      const kind = bytes[at] >> 3;
      const end = Math.min(bytes.length, at + 2 + (bytes[at] & 7));
      let value = 0;
      while (++at < end) value = value * 256 + bytes[at];
      location[kind] = value;
    }
    return location;
  }

  private pathOf(location: Location): string {
    const [module, parent, base, extension] = location.slice(1, 5).map((offset) => (offset ? this.text(offset) : ''));
    return (module && `/${module}/`) + (parent && `${parent}/`) + base + (extension && `.${extension}`);
  }

  private content(location: Location): Buffer | undefined {
    const packedSize = location[ATTRIBUTE.packedSize];
    const bytes = this.read(this.contentAt + location[ATTRIBUTE.offset], packedSize || location[ATTRIBUTE.size]);
    if (packedSize === 0) return bytes;
    if (bytes.length < COMPRESSION_HEADER_BYTES) this.damaged();
    const [method] = this.numbers(bytes.subarray(20, 24));
    if (this.text(method) !== 'zip') return undefined;
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- few images are compressed
    const { inflateSync } = require('node:zlib') as typeof Zlib;
    try {
      return inflateSync(bytes.subarray(COMPRESSION_HEADER_BYTES), { maxOutputLength: LARGEST_RESOURCE });
    } catch {
      return this.damaged();
    }
  }

  private text(offset: number): string {
    return remembered(this.texts, offset, () => {
      const bytes = this.read(this.stringsAt + offset, LONGEST_NAME);
      return bytes.toString('utf8', 0, Math.max(0, bytes.indexOf(0)));
    });
  }

  private number(at: number): number {
    return this.numbers(this.read(at, 4))[0] ?? this.damaged();
  }

  /** An image's numbers are in the byte order of the machine that the image is for. */
  private numbers(bytes: Buffer): number[] {
    const read = (at: number): number => (this.littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at));
    return Array.from({ length: bytes.length >> 2 }, (_, index) => read(index * 4));
  }

  private read(at: number, length: number): Buffer {
    if (length > LARGEST_RESOURCE || !Number.isSafeInteger(at)) this.damaged();
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(this.descriptor!, bytes, 0, length, at));
  }

  private whileOpen<T>(work: () => T): T {
    const descriptor = (this.descriptor = openSync(this.file, 'r'));
    try {
      return work();
    } finally {
      closeSync(descriptor);
    }
  }

  private damaged(): never {
    return fail('jdk-damaged', `${this.file} is not a sound run-time image`, {
      file: this.file,
      help: 'install the JDK again, or set JAVA_HOME to another one',
    });
  }
}

/** Undefined for an image in a format that is not read here. */
export function openRuntimeImage(file: string): ClassLibrary | undefined {
  const header = Buffer.alloc(HEADER_BYTES);
  const descriptor = openSync(file, 'r');
  try {
    readSync(descriptor, header);
  } finally {
    closeSync(descriptor);
  }
  const littleEndian = header.readUInt32LE(0) === MAGIC;
  if (!littleEndian && header.readUInt32BE(0) !== MAGIC) return undefined;
  if ((littleEndian ? header.readUInt16LE(6) : header.readUInt16BE(4)) !== MAJOR_VERSION) return undefined;
  const image = new RuntimeImage(file, header, littleEndian);
  return image.isReadable ? image : undefined;
}
