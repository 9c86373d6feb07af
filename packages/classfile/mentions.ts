import { forEachConstantInCode } from './bytecode';
import type { ClassFile } from './class-file';
import { CLASS, FIELD_REF, METHOD_TYPE, NAME_AND_TYPE, STRING, type ConstantPool } from './constant-pool';
import type { Annotation, ElementValue } from './annotation';
import type { Declaration, Member } from './member';
import { dotted, packageOf, slashed } from './names';
import { findReflection, type Reflection } from './reflection';

/** A place where a class names a type. */
export interface Mention {
  /** Undefined for the class's own declaration. */
  readonly member: Member | undefined;
  readonly type: string;
  readonly how: 'extends' | 'implements' | 'signature' | 'throws' | 'annotation' | 'code' | 'Class.forName';
}

type TypesByUse = Partial<Record<Mention['how'], readonly string[]>>;

export function typesInSignature(signature = ''): string[] {
  return [...signature.matchAll(/([LT.])([^;<:.]*)(?=([;<:.]))/g)]
    .filter((it) => it[1] === 'L' && it[3] !== ':')
    .map((it) => it[2]);
}

function typesInValue(value: ElementValue | undefined): string[] {
  if (value?.kind === 'enum') return [value.type];
  if (value?.kind === 'class') return typesInSignature(value.descriptor);
  if (value?.kind === 'annotation') return typesInAnnotations([value.annotation]);
  return value?.kind === 'array' ? value.values.flatMap(typesInValue) : [];
}

function typesInAnnotations(annotations: readonly Annotation[]): string[] {
  return annotations
    .filter(({ visible }) => visible)
    .flatMap(({ type, elements }) => [type, ...[...elements.values()].flatMap(typesInValue)]);
}

function typesInConstant(pool: ConstantPool, constant: number): string[] {
  const tag = pool.tag(constant);
  const at = pool.offsets[constant];
  if (tag === CLASS)
    return pool.name(constant).startsWith('[') ? typesInSignature(pool.name(constant)) : [pool.name(constant)];
  if (tag === METHOD_TYPE) return typesInSignature(pool.name(constant, tag));
  if (tag <= STRING || pool.tag(pool.u2(at + 2)) !== NAME_AND_TYPE) return [];
  const types = typesInSignature(pool.text(pool.u2(pool.offsets[pool.u2(at + 2)] + 2)));
  const hasOwner = tag >= FIELD_REF && tag < NAME_AND_TYPE && pool.tag(pool.u2(at)) === CLASS;
  return hasOwner ? [...typesInConstant(pool, pool.u2(at)), ...types] : types;
}

function typesOfMember(member: Member): TypesByUse {
  const { pool } = member;
  const code: string[] = [];
  const reflection: Reflection = { loaded: [], proxied: [] };
  const body = member.attribute('Code')?.at;
  if (body !== undefined) {
    forEachConstantInCode(pool, body, (constant) => code.push(...typesInConstant(pool, constant)));
    findReflection(pool, body, reflection);
  }
  const annotations = [...member.annotations, ...member.parameterAnnotations.flat()];
  return {
    signature: [...typesInSignature(member.descriptor), ...typesInSignature(member.signature)],
    throws: member.exceptions,
    annotation: [...typesInAnnotations(annotations), ...typesInValue(member.defaultValue)],
    code,
    'Class.forName': reflection.loaded.map(slashed),
  };
}

function typesOfClass(type: ClassFile): TypesByUse {
  return {
    extends: type.superName === undefined ? [] : [type.superName],
    implements: type.interfaces,
    signature: typesInSignature(type.signature),
    annotation: typesInAnnotations(type.annotations),
  };
}

/** Where `type` names the types of a package, once for each member and type. Slow, and meant for explanations. */
export function findMentions(type: ClassFile, packageName: string): Mention[] {
  const declarations: [Declaration, TypesByUse][] = [
    [type, typesOfClass(type)],
    ...[...type.fields, ...type.methods].map((member): [Member, TypesByUse] => [member, typesOfMember(member)]),
  ];
  return declarations.flatMap(([declaration, uses]) => {
    const mentions = new Map<string, Mention>();
    const member = declaration === type ? undefined : (declaration as Member);
    for (const [how, names] of Object.entries(uses) as [Mention['how'], string[]][])
      for (const name of names)
        if (packageOf(name) === packageName && !mentions.has(name))
          mentions.set(name, { member, type: dotted(name), how });
    return [...mentions.values()];
  });
}
