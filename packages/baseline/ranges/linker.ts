import type { Entry } from '@nx-bnd/archive';
import { ACCESS, dotted, findLinks, parseClass, type ClassFile, type Link, type Member } from '@nx-bnd/classfile';
import { has, type JavaType } from '../api/java-type';
import type { Surroundings } from '../api/surroundings';
import { TypeSpace } from '../api/type-space';
import { memberArgument } from '../filters/problem';

/** Something that the bundle relies on and a provider lacks. */
export interface Gap {
  /** Such as `shop.Cart.total(Currency)`. */
  readonly subject: string;
  /** Such as `is missing`. */
  readonly fault: string;
  /** The first class that relies on it, and the member that does. */
  readonly user: ClassFile;
  readonly from?: Member;
}

export interface Linkage {
  /** By subject. */
  readonly gaps: ReadonlyMap<string, Gap>;
  /** A super type was not found, so there may be more gaps. */
  readonly isInDoubt: boolean;
}

/** One version of what a requirement stands for. */
export interface Supply {
  readonly classes: ReadonlyMap<string, Entry>;
  /** Whether a wire to it shows this class. */
  shows(name: string): boolean;
}

interface Use extends Link {
  readonly user: ClassFile;
}

type Fault = Pick<Gap, 'subject' | 'fault'> | 'unknown' | undefined;

function memberSubject(owner: string, member: Pick<Member, 'name' | 'descriptor'>): string {
  const label = memberArgument(owner, member);
  return member.name === '<init>' ? dotted(owner) + label.slice(label.indexOf('(')) : `${dotted(owner)}.${label}`;
}

const isComplete = ({ ancestors }: JavaType): boolean => [...ancestors.values()].every(Boolean);

/** JVMS §5.3.5, §5.4.3.1 and §6.5 `new`. */
function typeFault({ user, from, owner, member, instantiates }: Use, type: JavaType): string | undefined {
  if (!has(type.file, ACCESS.public)) return 'is not public';
  const wantsInterface = from
    ? member?.descriptor.startsWith('(')
      ? member.ofInterface
      : undefined
    : user.superName !== owner;
  if (wantsInterface === !type.isInterface) return wantsInterface ? 'is not an interface' : 'is an interface';
  if (instantiates && has(type.file, ACCESS.abstract)) return 'is abstract';
  return !from && (has(type.file, ACCESS.final) || type.isSealed) ? 'cannot be extended' : undefined;
}

/** JVMS §5.4.3.2 to §5.4.4. */
function faultOf(use: Use, space: TypeSpace): Fault {
  const { user, owner, member } = use;
  const type = space.type(owner);
  const ofType = !type ? 'is missing' : space.classes.has(owner) ? undefined : typeFault(use, type);
  if (!type || ofType) return { subject: dotted(owner), fault: ofType! };
  if (!member) return undefined;
  const target = type.resolve(member);
  const subject = memberSubject(owner, member);
  if (!target) return isComplete(type) ? { subject, fault: 'is missing' } : 'unknown';
  if (has(target, ACCESS.static) !== member.isStatic)
    return { subject, fault: member.isStatic ? 'is not static' : 'is static' };
  const isInherited = has(target, ACCESS.protected) && space.type(user.name)!.ancestors.has(target.owner.name);
  return has(target, ACCESS.public) || isInherited ? undefined : { subject, fault: 'is not accessible' };
}

/** What a class owes its super types: a body for each abstract method, and none for a final one. */
function debtsOf(type: JavaType): Gap[] {
  const user = type.file;
  const mustImplement = has(user, ACCESS.abstract)
    ? []
    : [...type.methods.values()].filter((it) => has(it, ACCESS.abstract));
  const overridden = user.methods
    .filter((it) => !it.isInitializer && !has(it, ACCESS.static | ACCESS.private))
    .flatMap(({ key }) => type.superclass?.methods.get(key) ?? [])
    .filter((it) => has(it, ACCESS.final) && !has(it, ACCESS.private | ACCESS.static));
  return [
    ...mustImplement.map(({ owner, member }) => ({
      subject: memberSubject(owner.name, member),
      fault: 'is abstract',
      user,
    })),
    ...overridden.map(({ owner, member }) => ({ subject: memberSubject(owner.name, member), fault: 'is final', user })),
  ];
}

/** Links the classes of one bundle as the JVM would, against other versions of what they were compiled with. */
export class Linker {
  private readonly compiled: TypeSpace;
  private readonly uses: readonly Use[];

  constructor(
    private readonly classes: ReadonlyMap<string, Entry>,
    private readonly surroundings: Surroundings,
  ) {
    this.compiled = new TypeSpace(classes, (name) => surroundings.find(name));
    this.uses = this.ownTypes().flatMap(({ file }) => {
      const identity = ({ from, owner, instantiates, member }: Link): string =>
        `${from === undefined} ${owner} ${instantiates} ${member?.name} ${member?.descriptor}`;
      const seen = new Set<string>();
      const links = findLinks(file).filter(
        (it) => !it.owner.startsWith('java/') && seen.size < seen.add(identity(it)).size,
      );
      return links.map((link) => ({ ...link, user: file }));
    });
  }

  /**
   * `isWired` tells the classes that come through one requirement. The result links against a version of those.
   * It is undefined if the code uses none of them.
   */
  through(isWired: (name: string) => boolean): ((supply: Supply) => Linkage) | undefined {
    const uses = this.uses.filter((use) => !isWired(use.user.name) && this.dependsOn(use, isWired));
    if (uses.length === 0) return undefined;
    const heirs = this.ownTypes().filter(
      ({ name, ancestors }) => !isWired(name) && [...ancestors.keys()].some(isWired),
    );
    // A bundle that imports a package of its own gets another's copy in its place.
    const own = new Map([...this.classes].filter(([name]) => !isWired(name)));
    const compiled = new TypeSpace(own, (name) => this.compiled.file(name), this.compiled);
    return ({ classes, shows }) => {
      const find = (name: string): ClassFile | undefined => {
        const entry = classes.get(name);
        if (isWired(name)) return entry && shows(name) ? parseClass(entry) : undefined;
        return entry ? parseClass(entry) : this.surroundings.find(name);
      };
      return linkage(uses, heirs, new TypeSpace(own, find, this.compiled), compiled);
    };
  }

  private ownTypes(): JavaType[] {
    const names = [...this.classes.keys()].filter((name) => !/^META-INF\/|module-info$/.test(name)).sort();
    return names.map((name) => this.compiled.type(name)!).filter(({ name }) => this.classes.has(name));
  }

  /** A reference through one of the bundle's own classes may lead to a member that it inherits. */
  private dependsOn({ owner, member }: Use, isWired: (name: string) => boolean): boolean {
    if (isWired(owner)) return true;
    const type = member && this.classes.has(owner) ? this.compiled.type(owner) : undefined;
    const declaring = type?.resolve(member!)?.owner.name;
    if (declaring === undefined || declaring === owner) return false;
    return [...type!.ancestors].some(
      ([name, it]) => isWired(name) && (name === declaring || it?.ancestors.has(declaring)),
    );
  }
}

/** What fails against the class path too is no fault of this version. */
function linkage(uses: readonly Use[], heirs: readonly JavaType[], space: TypeSpace, compiled: TypeSpace): Linkage {
  const gaps = new Map<string, Gap>();
  const note = (gap: Gap): void => void (gaps.has(gap.subject) || gaps.set(gap.subject, gap));
  let isInDoubt = false;
  for (const use of uses) {
    const fault = faultOf(use, space);
    if (fault === 'unknown') isInDoubt = true;
    else if (fault && (!compiled.type(use.owner) || !faultOf(use, compiled)))
      note({ ...fault, user: use.user, from: use.from });
  }
  for (const heir of heirs) {
    const [type, known] = [space.type(heir.name)!, debtsOf(heir).map(({ subject }) => subject)];
    if (isComplete(type))
      debtsOf(type)
        .filter(({ subject }) => !known.includes(subject))
        .forEach(note);
  }
  return { gaps, isInDoubt };
}
