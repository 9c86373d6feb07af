import { ACCESS, type Member } from '@nx-bnd/classfile';
import { has, isAccessible, type JavaType, type Resolved } from '../api/java-type';
import type { Release } from '../api/release';
import { RESTRICTION } from '../api/restrictions';

/** A type as the clients of one release see it: what they can do with it, and what they may. */
export class TypeView {
  readonly restrictions: number;
  private implementable?: boolean;
  private forProviders?: boolean;

  constructor(
    readonly type: JavaType,
    readonly release: Release,
  ) {
    this.restrictions = release.restrictionsOn(type.file);
  }

  /** Clients are told not to extend or implement it. */
  get forbidsSubtypes(): boolean {
    return this.restrictions !== 0 && this.release.forbidsSubtypes(this.type);
  }

  /** Clients can extend or implement it, and no restriction forbids that. */
  get isExtensible(): boolean {
    return this.type.isOpen && !this.forbidsSubtypes;
  }

  /** Only providers extend or implement it. */
  get isForProviders(): boolean {
    return (this.forProviders ??= this.forbidsSubtypes || this.release.isProviderType(this.type));
  }

  /** Whether a client can write a class that has all its methods. One that is abstract and hidden prevents that. */
  get isImplementable(): boolean {
    const isHiddenAbstract = (method: Resolved): boolean => has(method, ACCESS.abstract) && !isAccessible(method);
    return (this.implementable ??=
      this.isExtensible && this.type.kind !== 'annotation' && ![...this.type.methods.values()].some(isHiddenAbstract));
  }

  restrictionsOn({ owner, member }: Resolved): number {
    return this.release.restrictionsOn(owner.file, member);
  }

  /** Whether a client's source can use the member, and may. */
  offers(member: Resolved): boolean {
    if (!isAccessible(member) || has(member, ACCESS.synthetic)) return false;
    return (this.restrictionsOn(member) & RESTRICTION.noreference) === 0;
  }

  /** Only a subclass can use it, whatever its modifiers say. */
  isForSubclasses(member: Resolved): boolean {
    if (has(member, ACCESS.protected)) return true;
    const forbidsInstances = has(this.type, ACCESS.abstract) || (this.restrictions & RESTRICTION.noinstantiate) !== 0;
    return forbidsInstances && member.member.isInitializer;
  }

  /** Whether any client is in a position to use it through this type. A subclass names a static one through any ancestor. */
  reaches(member: Resolved): boolean {
    if (member.owner !== this.type && !member.member.descriptor.startsWith('(') && !this.findsField(member))
      return false;
    if (!this.isForSubclasses(member)) return true;
    return has(member, ACCESS.static) ? this.release.hasClientSubtypes(this.type) : this.isImplementable;
  }

  /** No compiler refers to a field that is hidden, or whose name is ambiguous. */
  private findsField({ member }: Resolved): boolean {
    const found = this.type.fieldsNamed(member.name);
    const isRival = (it: Member): boolean =>
      it !== member && has(it, ACCESS.public | (member.access & ACCESS.protected));
    return found.includes(member) && !found.some(isRival);
  }

  /** Whether a client can write `new` for it, and may. */
  get isInstantiable(): boolean {
    const isConstructor = (it: Resolved): boolean => it.member.isInitializer && it.member.name === '<init>';
    return [...this.type.methods.values()].some(
      (it) => isConstructor(it) && this.offers(it) && !this.isForSubclasses(it),
    );
  }

  /** Static members, and the default methods of a concrete class, are reached without being part of the type. */
  merelyReaches(member: Resolved): boolean {
    const { owner, bridgedIn } = member;
    if (owner === this.type) return false;
    if (has(member, ACCESS.static)) return true;
    if (!owner.isInterface) return false;
    return !has(owner.file, ACCESS.public) || !(bridgedIn ?? this.abstractHeirOf(owner));
  }

  private abstractHeirOf({ name }: JavaType): JavaType | undefined {
    let type: JavaType | undefined = this.type;
    while (type && !has(type.file, ACCESS.abstract)) type = type.superclass;
    return type?.ancestors.has(name) ? type : undefined;
  }
}
