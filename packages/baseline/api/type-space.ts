import { sameContent, type Entry } from '@nx-bnd/archive';
import { dotted, parseClass, type ClassFile } from '@nx-bnd/classfile';
import { fail } from '@nx-bnd/diagnostics';
import { JavaType, OBJECT } from './java-type';

const DEEPEST_HIERARCHY = 500;

/** Finds the classes that a bundle does not hold itself. */
export type FindClass = (internalName: string) => ClassFile | undefined;

/** The types that one release sees: its own classes, and then those outside. */
export class TypeSpace {
  private readonly types = new Map<string, JavaType | undefined>();
  private readonly files = new Map<string, ClassFile | undefined>();
  private readonly linking = new Set<string>();

  constructor(
    /** By internal name. */
    readonly classes: ReadonlyMap<string, Entry>,
    private readonly outside: FindClass,
    /** The other release. A type that is the same there, super types and all, is the very same object here. */
    private readonly twin?: TypeSpace,
  ) {}

  file(name: string): ClassFile | undefined {
    if (!this.files.has(name)) this.files.set(name, this.read(name));
    return this.files.get(name);
  }

  type(name: string): JavaType | undefined {
    if (!this.types.has(name)) this.types.set(name, this.link(name));
    return this.types.get(name);
  }

  private isAsInTwin(name: string): boolean {
    const twinEntry = this.twin?.classes.get(name);
    return twinEntry !== undefined && sameContent(this.classes.get(name)!, twinEntry);
  }

  private read(name: string): ClassFile | undefined {
    const entry = this.classes.get(name);
    if (!entry) return this.outside(name);
    return this.isAsInTwin(name) ? this.twin!.file(name) : parseClass(entry);
  }

  private link(name: string): JavaType | undefined {
    const file = this.file(name);
    if (!file) return undefined;
    if (this.linking.has(name) || this.linking.size > DEEPEST_HIERARCHY)
      fail(
        'hierarchy-cycle',
        `the super types of ${dotted(name)} form a cycle, or are over ${DEEPEST_HIERARCHY} deep`,
        {
          file: this.classes.get(name)?.file,
          help: 'compile all the classes again, together',
        },
      );
    this.linking.add(name);
    // Whatever a superclass that is missing has besides, it has the methods of Object.
    const superclass = file.superName === undefined ? undefined : (this.type(file.superName) ?? this.type(OBJECT));
    const interfaces = file.interfaces.map((it) => this.type(it));
    this.linking.delete(name);
    const twin = this.twin?.files.get(name) === file ? this.twin.type(name) : undefined;
    const isSame =
      twin && twin.superclass === superclass && twin.interfaces.every((it, index) => it === interfaces[index]);
    return isSame ? twin : new JavaType(file, superclass, interfaces);
  }
}
