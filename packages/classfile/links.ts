import { forEachInstruction } from './bytecode';
import type { ClassFile } from './class-file';
import { CLASS, FIELD_REF, NAME_AND_TYPE, type ConstantPool } from './constant-pool';
import type { Member } from './member';
import { typesInSignature } from './mentions';

// JVMS §4.4 and chapter 6.
const INTERFACE_METHOD_REF = 11;
const METHOD_HANDLE = 15;
const INVOKE_DYNAMIC = 18;
const NEW = 0xbb;
/** `getstatic`, `putstatic` and `invokestatic`, and the kinds of method handle that stand for them. */
const STATIC_OPCODES = [0xb2, 0xb3, 0xb8];
const STATIC_HANDLES = [2, 4, 6];
const CONSTRUCTOR_HANDLE = 8;

/** A symbolic reference that the JVM resolves when it loads a class or runs its code (JVMS §5.4.3). */
export interface Link {
  /** The member that holds it. Undefined for a super type. */
  readonly from: Member | undefined;
  /** The internal name of the type that it goes through. */
  readonly owner: string;
  /** It makes an instance of `owner`. */
  readonly instantiates?: boolean;
  /** Undefined for a reference to the type alone. */
  readonly member?: {
    readonly name: string;
    readonly descriptor: string;
    readonly isStatic: boolean;
    /** The class was compiled when `owner` was an interface. It is never set for a field. */
    readonly ofInterface: boolean;
  };
}

/** Every class in the constant pool: a quick way to tell that `findLinks` would find nothing of interest in the code. */
export function namedClasses({ pool }: ClassFile): string[] {
  const names: string[] = [];
  for (let index = 1; index < pool.count; index++) if (pool.tag(index) === CLASS) names.push(pool.name(index));
  return names;
}

function descriptorAt(pool: ConstantPool, nameAndType: number): string {
  return pool.text(pool.u2(pool.offsetOf(nameAndType, NAME_AND_TYPE) + 2));
}

function typeLinks(from: Member | undefined, names: readonly string[]): Link[] {
  return names.flatMap((name) => (name[0] === '[' ? typesInSignature(name) : name)).map((owner) => ({ from, owner }));
}

function memberLinks(pool: ConstantPool, constant: number, from: Member, isStatic: boolean): Link[] {
  const tag = pool.tag(constant);
  if (tag < FIELD_REF || tag > INTERFACE_METHOD_REF) return [];
  const at = pool.offsets[constant];
  const [owner, nameAndType] = [pool.name(pool.u2(at)), pool.u2(at + 2)];
  if (owner[0] === '[') return typeLinks(from, [owner]);
  const name = pool.text(pool.u2(pool.offsetOf(nameAndType, NAME_AND_TYPE)));
  const descriptor = descriptorAt(pool, nameAndType);
  return [{ from, owner, member: { name, descriptor, isStatic, ofInterface: tag === INTERFACE_METHOD_REF } }];
}

/** A method reference such as `Cart::total` is a handle among the arguments of a bootstrap method. */
function handleLinks(pool: ConstantPool, constant: number, from: Member): Link[] {
  if (pool.tag(constant) !== METHOD_HANDLE) return [];
  const kind = pool.u1(pool.offsets[constant]);
  const links = memberLinks(pool, pool.u2(pool.offsets[constant] + 1), from, STATIC_HANDLES.includes(kind));
  if (kind !== CONSTRUCTOR_HANDLE) return links;
  return links.flatMap((link) => [{ from, owner: link.owner, instantiates: true }, link]);
}

/** For each bootstrap method, its handle and its arguments (JVMS §4.7.23). */
function bootstrapConstants(type: ClassFile): number[][] {
  const cursor = type.attribute('BootstrapMethods');
  return cursor?.list(() => [cursor.u2(), ...cursor.list(() => cursor.u2())]) ?? [];
}

function linksInCode(from: Member, code: number, bootstraps: readonly number[][]): Link[] {
  const { pool } = from;
  const links: Link[] = [];
  forEachInstruction(pool, code, (opcode, constant) => {
    if (constant === 0) return;
    const [tag, at] = [pool.tag(constant), pool.offsets[constant]];
    if (opcode === NEW) links.push({ from, owner: pool.name(constant), instantiates: true });
    else if (tag === CLASS) links.push(...typeLinks(from, [pool.name(constant)]));
    else if (tag === INVOKE_DYNAMIC)
      links.push(
        ...typeLinks(from, typesInSignature(descriptorAt(pool, pool.u2(at + 2)))),
        ...(bootstraps[pool.u2(at)] ?? []).flatMap((it) => handleLinks(pool, it, from)),
      );
    else links.push(...memberLinks(pool, constant, from, STATIC_OPCODES.includes(opcode)));
  });
  const handlers = code + 8 + pool.u4(code + 4);
  for (let index = 0; index < pool.u2(handlers); index++) {
    const caught = pool.u2(handlers + 8 + index * 8);
    if (caught !== 0) links.push({ from, owner: pool.name(caught) });
  }
  return links;
}

/** In the order of the file, with repeats. A constant that the compiler inlined leaves none. */
export function findLinks(type: ClassFile): Link[] {
  const bootstraps = bootstrapConstants(type);
  const ofMember = (member: Member): Link[] => {
    const code = member.attribute('Code')?.at;
    const declared = typeLinks(member, typesInSignature(member.descriptor));
    return code === undefined ? declared : [...declared, ...linksInCode(member, code, bootstraps)];
  };
  const parents = [...(type.superName === undefined ? [] : [type.superName]), ...type.interfaces];
  return [...typeLinks(undefined, parents), ...[...type.fields, ...type.methods].flatMap(ofMember)];
}
