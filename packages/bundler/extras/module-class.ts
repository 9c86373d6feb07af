/** What a `module-info.class` says. Names are dotted. */
export interface ModuleDescriptor {
  readonly name: string;
  readonly version: string;
  readonly flags: number;
  /** Module → flags. */
  readonly requires: ReadonlyMap<string, number>;
  /** Package → the modules that may use it; all, if there are none. */
  readonly exports: ReadonlyMap<string, readonly string[]>;
  readonly opens: ReadonlyMap<string, readonly string[]>;
  readonly uses: readonly string[];
  /** Service → its providers. */
  readonly provides: ReadonlyMap<string, readonly string[]>;
  readonly mainClass: string | undefined;
}

// JVMS §4.7.25.
export const MODULE_FLAGS = { OPEN: 0x20, SYNTHETIC: 0x1000, MANDATED: 0x8000 } as const;
export const REQUIRES_FLAGS = { transitive: 0x20, static: 0x40, mandated: 0x8000 } as const;
// JVMS §4.4.
export const CONSTANT = { text: 1, class: 7, module: 19, package: 20 } as const;
const JAVA_9 = 53;
const ACC_MODULE = 0x8000;

function shorts(values: readonly number[]): Buffer {
  const bytes = Buffer.alloc(values.length * 2);
  values.forEach((value, index) => bytes.writeUInt16BE(value, index * 2));
  return bytes;
}

/** JVMS §4.4.7: each UTF-16 unit on its own, and no zero byte. */
function modifiedUtf8(text: string): Buffer {
  const encode = (unit: number): number[] => {
    if (unit > 0 && unit < 0x80) return [unit];
    if (unit < 0x800) return [0xc0 | (unit >> 6), 0x80 | (unit & 0x3f)];
    return [0xe0 | (unit >> 12), 0x80 | ((unit >> 6) & 0x3f), 0x80 | (unit & 0x3f)];
  };
  return Buffer.from(text.split('').flatMap((unit) => encode(unit.charCodeAt(0))));
}

class PoolWriter {
  readonly constants: Buffer[] = [];
  private readonly indexes = new Map<string, number>();

  text(text: string): number {
    const bytes = modifiedUtf8(text);
    return this.add(CONSTANT.text, Buffer.concat([shorts([bytes.length]), bytes]));
  }

  /** JVMS §4.2.3: a module's name keeps its dots, and escapes three characters. */
  named(kind: 'class' | 'module' | 'package', name: string): number {
    const stored = kind === 'module' ? name.replace(/[\\:@]/g, '\\$&') : name.replaceAll('.', '/');
    return this.add(CONSTANT[kind], shorts([this.text(stored)]));
  }

  private add(tag: number, body: Buffer): number {
    const key = `${tag} ${body.toString('latin1')}`;
    if (!this.indexes.has(key)) this.indexes.set(key, this.constants.push(Buffer.concat([Buffer.of(tag), body])));
    return this.indexes.get(key)!;
  }
}

function table<T>(items: Iterable<T>, row: (item: T) => number | number[]): number[] {
  const rows = Array.from(items, row);
  return [rows.length, ...rows.flat()];
}

/** Past its constants, such a class is nothing but 16-bit numbers. */
export function moduleClassBytes(module: ModuleDescriptor): Buffer {
  const pool = new PoolWriter();
  const self = pool.named('class', 'module-info');
  const attribute = (name: string, body: number[]): number[] => [
    pool.text(name),
    body.length >>> 15,
    (body.length * 2) & 0xffff,
    ...body,
  ];
  const type = (name: string): number => pool.named('class', name);
  const access = ([name, targets]: [string, readonly string[]]): number[] => [
    pool.named('package', name),
    0,
    ...table(targets, (target) => pool.named('module', target)),
  ];
  const attributes = [
    attribute('Module', [
      ...[pool.named('module', module.name), module.flags, pool.text(module.version)],
      ...table(module.requires, ([name, flags]) => [pool.named('module', name), flags, 0]),
      ...table(module.exports, access),
      ...table(module.opens, access),
      ...table(module.uses, type),
      ...table(module.provides, ([service, providers]) => [type(service), ...table(providers, type)]),
    ]),
    ...(module.mainClass ? [attribute('ModuleMainClass', [type(module.mainClass)])] : []),
  ];
  return Buffer.concat([
    shorts([0xcafe, 0xbabe, 0, JAVA_9, pool.constants.length + 1]),
    ...pool.constants,
    // It has no superclass, interfaces, fields or methods.
    shorts([ACC_MODULE, self, 0, 0, 0, 0, ...table(attributes, (it) => it)]),
  ]);
}
