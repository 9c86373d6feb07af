import { ACCESS, type ClassFile, type Member } from '@nx-bnd/classfile';
import { isKotlinApi } from './kotlin';

const ACCESSIBLE = ACCESS.public | ACCESS.protected;

export const OBJECT = 'java/lang/Object';

export type TypeKind = 'class' | 'interface' | 'enum' | 'annotation';

/** A member that a reference through some type resolves to. */
export interface Resolved {
  readonly owner: JavaType;
  /** The declaration that a compiler sees. For a bridge, that is the one that it stands in for. */
  readonly member: Member;
  /** The flags that the JVM goes by. What Kotlin's callers link to does not count as synthetic. */
  readonly access: number;
  /** Set where the compiler wrote a bridge method, through which calls reach this member. */
  readonly bridgedIn?: JavaType;
}

/** By `Member.key`. */
export type MemberTable = ReadonlyMap<number, Resolved>;

export function isAccessible({ access }: { access: number }): boolean {
  return (access & ACCESSIBLE) !== 0;
}

export function has({ access }: { access: number }, flag: number): boolean {
  return (access & flag) !== 0;
}

/** A class with its super types linked. It knows nothing of bundles, so two releases can share one. */
export class JavaType {
  readonly name: string;
  readonly isInterface: boolean;
  private methodTable?: MemberTable;
  private fieldTable?: MemberTable;
  private allAncestors?: ReadonlyMap<string, JavaType | undefined>;
  private constructible?: boolean;
  private declaredAccess?: number;
  private byName?: ReadonlyMap<string, Resolved>;

  constructor(
    readonly file: ClassFile,
    /** Where the superclass was not found, this is java.lang.Object. */
    readonly superclass: JavaType | undefined,
    /** In the order of `file.interfaces`. Undefined for one that was not found. */
    readonly interfaces: readonly (JavaType | undefined)[],
  ) {
    this.name = file.name;
    this.isInterface = has(file, ACCESS.interface);
  }

  /** The modifiers as they were written: those of a nested class are in `InnerClasses`. */
  get access(): number {
    return (this.declaredAccess ??=
      (this.name.includes('$') ? this.file.nestedAccess.get(this.name) : undefined) ?? this.file.access);
  }

  get kind(): TypeKind {
    if (this.isInterface) return has(this.file, ACCESS.annotation) ? 'annotation' : 'interface';
    return has(this.file, ACCESS.enum) ? 'enum' : 'class';
  }

  get isSealed(): boolean {
    return this.file.attribute('PermittedSubclasses') !== undefined;
  }

  get hasAccessibleConstructor(): boolean {
    return (this.constructible ??= this.file.methods.some(
      (it) => it.isInitializer && isAccessible(it) && !has(it, ACCESS.synthetic) && it.name === '<init>',
    ));
  }

  /** Whether the language lets a client extend or implement it. */
  get isOpen(): boolean {
    return !has(this.file, ACCESS.final) && !this.isSealed && (this.isInterface || this.hasAccessibleConstructor);
  }

  /** Every super type by name, direct or not. Undefined for one that was not found. */
  get ancestors(): ReadonlyMap<string, JavaType | undefined> {
    if (this.allAncestors) return this.allAncestors;
    const ancestors = new Map<string, JavaType | undefined>();
    const add = (name: string, type: JavaType | undefined): void => {
      ancestors.set(name, type);
      type?.ancestors.forEach((ancestor, ancestorName) => ancestors.set(ancestorName, ancestor));
    };
    const { superName } = this.file;
    if (superName !== undefined) add(superName, this.superclass?.name === superName ? this.superclass : undefined);
    this.file.interfaces.forEach((name, index) => add(name, this.interfaces[index]));
    return (this.allAncestors = ancestors);
  }

  /** JVMS §5.4.3.2: its own, then its interfaces', then its superclass's. Private ones count, since they hide. */
  get fields(): MemberTable {
    if (this.fieldTable) return this.fieldTable;
    const table = new Map(this.superclass?.fields);
    for (const parent of this.interfaces.toReversed()) parent?.fields.forEach((field, key) => table.set(key, field));
    this.file.fields.forEach((member) => {
      const field = this.declared(member);
      if (!has(field, ACCESS.synthetic)) table.set(member.key, field);
    });
    return (this.fieldTable = table);
  }

  /** JVMS §5.4.3.3 and §5.4.3.4: its own, then its superclasses', then the most specific of its interfaces'. */
  get methods(): MemberTable {
    if (this.methodTable) return this.methodTable;
    const table = new Map<number, Resolved>();
    this.superclass?.methods.forEach((method, key) => {
      if (this.isInterface ? has(method, ACCESS.public) : !method.member.isInitializer) table.set(key, method);
    });
    for (const parent of this.interfaces)
      parent?.methods.forEach((method, key) => {
        const rival = table.get(key);
        if (rival === method || !isInheritedFromInterface(method)) return;
        if (!rival) table.set(key, method);
        else if (comesFromInterface(rival)) table.set(key, this.mostSpecific(key));
      });
    this.file.methods.forEach((member) => {
      const { key } = member;
      if (canBeLinked(member)) table.set(key, this.overriding(this.declared(member), table.get(key)));
    });
    return (this.methodTable = table);
  }

  /** The fields that source code finds by this name: a declaration hides all above it, whatever its type (JLS §8.3). */
  fieldsNamed(name: string): Member[] {
    const own = this.file.fields.filter((it) => it.name === name);
    const inherited = (): Member[] =>
      [this.superclass, ...this.interfaces].flatMap((it) => it?.fieldsNamed(name) ?? []);
    return own.length > 0 ? own : [...new Set(inherited())];
  }

  /** What a reference through this type resolves to. */
  resolve({ name, descriptor }: Pick<Member, 'name' | 'descriptor'>): Resolved | undefined {
    this.byName ??= new Map(
      [...this.fields.values(), ...this.methods.values()].map((it) => [
        `${it.member.name} ${it.member.descriptor}`,
        it,
      ]),
    );
    return this.byName.get(`${name} ${descriptor}`);
  }

  private declared(member: Member): Resolved {
    const isWritten = has(member, ACCESS.synthetic) && isKotlinApi(this.file, member);
    const access = isWritten ? member.access & ~(ACCESS.synthetic | ACCESS.bridge) : member.access;
    return { owner: this, member, access, bridgedIn: undefined };
  }

  private overriding(own: Resolved, inherited: Resolved | undefined): Resolved {
    if (!inherited) return own;
    if (has(own, ACCESS.synthetic))
      return {
        owner: inherited.owner,
        member: inherited.member,
        access: (own.access & ~ACCESS.synthetic) | (inherited.access & ACCESS.synthetic),
        bridgedIn: this,
      };
    // JLS §9.2: every implementation has the public methods of Object, whatever the interface restates.
    const restatesObject = this.isInterface && inherited.owner === this.superclass;
    return restatesObject ? { ...own, access: own.access & ~ACCESS.abstract } : own;
  }

  /** JVMS §5.4.3.3. Two default methods that clash can no more be called than an abstract one. */
  private mostSpecific(key: number): Resolved {
    const declaring = [...this.ancestors.values()].filter((type): type is JavaType => {
      const method = type?.isInterface ? type.file.methods.find((it) => it.key === key) : undefined;
      return method !== undefined && canBeLinked(method) && !has(method, ACCESS.static | ACCESS.private);
    });
    const candidates = declaring
      .filter((type) => !declaring.some((other) => other.ancestors.has(type.name)))
      .map((type) => type.methods.get(key)!);
    const defaults = candidates.filter((method) => !has(method, ACCESS.abstract));
    if (defaults.length === 1) return defaults[0];
    return defaults.length === 0 ? candidates[0] : { ...defaults[0], access: defaults[0].access | ACCESS.abstract };
  }
}

function canBeLinked(method: Member): boolean {
  return isAccessible(method) || !has(method, ACCESS.synthetic);
}

function comesFromInterface({ owner, bridgedIn }: Resolved): boolean {
  return (bridgedIn ?? owner).isInterface;
}

function isInheritedFromInterface(method: Resolved): boolean {
  return comesFromInterface(method) && !has(method, ACCESS.static | ACCESS.private);
}
