import { ACCESS, dotted, packageOf, splitDescriptor, type ClassFile, type Member } from '@nx-bnd/classfile';
import { has, isAccessible, type JavaType } from './api/java-type';
import type { Release } from './api/release';
import { RESTRICTION } from './api/restrictions';
import { shortName, subjectLabel } from './compare/wording';
import { memberArgument, USAGE_IDS, type Problem } from './filters/problem';

export interface UsageProblem extends Problem {
  readonly code: 'restricted-super-type' | 'api-leak';
  readonly source: ClassFile;
  readonly member?: Member;
  readonly message: string;
}

const NAME_AND_TYPE = 12;

/** Where an anonymous class stands, as PDE words it (JVMS §4.7.7). */
function enclosure(file: ClassFile): { type: string; place: string } | undefined {
  const cursor = file.attribute('EnclosingMethod');
  if (!cursor || file.nesting?.simpleName !== undefined) return undefined;
  const type = cursor.name();
  const method = cursor.u2();
  if (method === 0) return { type, place: dotted(type) };
  const { pool } = file;
  const at = pool.offsetOf(method, NAME_AND_TYPE);
  const label = memberArgument(type, { name: pool.text(pool.u2(at)), descriptor: pool.text(pool.u2(at + 2)) });
  return { type, place: `${dotted(type)}.${label}` };
}

function restrictedSuperTypes(type: JavaType, release: Release): UsageProblem[] {
  const { file, superclass } = type;
  const problems: UsageProblem[] = [];
  const forbids = (parent: JavaType | undefined, bit: number): parent is JavaType =>
    parent !== undefined && !release.holds(parent.name) && (release.restrictionsOn(parent.file) & bit) !== 0;
  const note = (verb: 'extends' | 'implements', restricted: JavaType, via?: JavaType): void => {
    const [own, foreign, around] = [shortName(type.name), shortName(restricted.name), enclosure(file)];
    const tag = verb === 'extends' ? '@noextend' : '@noimplement';
    const subject = around ? `an anonymous class in ${shortName(around.type)}` : own;
    const message = `${subject} ${verb} ${dotted(restricted.name)}${via ? ` through ${shortName(via.name)}` : ''}, which is ${tag}`;
    const identity = via
      ? { id: USAGE_IDS.implementsIndirectly, args: [shortName(via.name), own, foreign] }
      : around
        ? {
            id: verb === 'extends' ? USAGE_IDS.anonymousExtends : USAGE_IDS.anonymousImplements,
            args: [around.place, foreign],
          }
        : { id: USAGE_IDS[verb], args: [foreign, own] };
    problems.push({
      ...identity,
      code: 'restricted-super-type',
      source: file,
      type: dotted(around?.type ?? type.name),
      message,
    });
  };
  for (const parent of type.isInterface ? type.interfaces : [superclass])
    if (forbids(parent, RESTRICTION.noextend)) note('extends', parent);
  for (const parent of type.isInterface ? [] : type.interfaces) {
    // An interface that the superclass already implements is reported for the superclass alone.
    const isOwnDoing = (it: JavaType | undefined): it is JavaType =>
      forbids(it, RESTRICTION.noimplement) && !superclass?.ancestors.has(it.name);
    const indirect = [...(parent?.ancestors.values() ?? [])].find(isOwnDoing);
    if (forbids(parent, RESTRICTION.noimplement)) note('implements', parent);
    // If one of our interfaces extends it against a restriction, that interface has been reported already.
    else if (indirect && !(release.holds(parent!.name) && forbids(indirect, RESTRICTION.noextend)))
      note('implements', indirect, parent);
  }
  return problems;
}

function classesIn(descriptors: readonly string[]): string[] {
  return [...new Set(descriptors.flatMap((it) => /^\[*L(.*);$/.exec(it)?.[1] ?? []))];
}

function leaks(type: JavaType, release: Release, isApi: (name: string) => boolean): UsageProblem[] {
  const { file, superclass } = type;
  const problems: UsageProblem[] = [];
  const note = (id: number, leaked: string, how: string, member?: Member, why = 'is not API'): void => {
    const namesMember = member && id !== USAGE_IDS.leaksConstructorParameter;
    const args = [shortName(leaked), shortName(type.name), ...(namesMember ? [memberArgument(type.name, member)] : [])];
    const message = `${subjectLabel({ type, member })} ${how} ${dotted(leaked)}, which ${why}`;
    problems.push({ id, args, code: 'api-leak', source: file, type: dotted(type.name), member, message });
  };
  const isExtensible = type.isOpen && !release.forbidsSubtypes(type);
  if (superclass && !isApi(superclass.name)) note(USAGE_IDS.leaksSuperclass, superclass.name, 'extends');
  else if (superclass && isExtensible && release.forbidsSubtypes(superclass))
    note(USAGE_IDS.leaksNoExtend, superclass.name, 'can be extended, and extends', undefined, 'is @noextend');
  for (const name of file.interfaces.filter((it) => !isApi(it)))
    note(
      type.isInterface ? USAGE_IDS.leaksSuperclass : USAGE_IDS.leaksInterface,
      name,
      type.isInterface ? 'extends' : 'implements',
    );
  for (const member of [...file.fields, ...file.methods]) {
    const isOffered = has(member, ACCESS.public) || (isAccessible(member) && isExtensible);
    if (!isOffered || has(member, ACCESS.synthetic) || release.restrictionsOn(file, member) & RESTRICTION.noreference)
      continue;
    const check = (id: number, how: string, descriptors: string[]): void =>
      classesIn(descriptors)
        .filter((it) => !isApi(it))
        .forEach((leaked) => note(id, leaked, how, member));
    if (!member.descriptor.startsWith('(')) check(USAGE_IDS.leaksField, 'is a', [member.descriptor]);
    else {
      const { parameters, result } = splitDescriptor(member.descriptor);
      check(USAGE_IDS.leaksResult, 'returns', [result]);
      check(
        member.name === '<init>' ? USAGE_IDS.leaksConstructorParameter : USAGE_IDS.leaksParameter,
        'takes',
        parameters,
      );
    }
  }
  return problems;
}

/** The classes that extend or implement a type of another bundle against its restrictions. */
export function findRestrictedSuperTypes(release: Release): UsageProblem[] {
  if (!release.surroundings.hasClasspath) return [];
  const names = [...release.space.classes.keys()].filter((name) => !name.startsWith('META-INF/')).sort();
  return names.flatMap((name) => restrictedSuperTypes(release.space.type(name)!, release));
}

/** Where the API exposes a type that clients cannot, or may not, use. */
export function findLeaks(release: Release, apiTypes: readonly JavaType[], internalIsApi: boolean): UsageProblem[] {
  const isApi = (name: string): boolean => {
    const file = release.space.file(name);
    if (!file) return true;
    const isInternal = release.holds(name)
      ? release.exports.get(packageOf(name))?.isInternal
      : release.surroundings.isInternal(name);
    return release.isPublished(file) && !release.isUnreferenceable(file) && (internalIsApi || !isInternal);
  };
  return apiTypes.filter(({ name }) => isApi(name)).flatMap((type) => leaks(type, release, isApi));
}
