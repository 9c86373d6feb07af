import { ACCESS, dotted, splitDescriptor, type Member } from '@nx-bnd/classfile';
import { has, isAccessible, type JavaType } from '../api/java-type';
import type { Release } from '../api/release';
import { RESTRICTION } from '../api/restrictions';
import { shortName, subjectLabel } from '../compare/wording';
import { USAGE_IDS } from '../filters/ids';
import { memberArgument } from '../filters/problem';
import type { UsageProblem } from './problem';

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
  const isExtensible = release.isExtensible(type);
  if (superclass && !isApi(superclass.name)) note(USAGE_IDS.leaksSuperclass, superclass.name, 'extends');
  else if (superclass && isExtensible && release.forbidsSubtypes(superclass))
    note(USAGE_IDS.leaksNoExtend, superclass.name, 'can be extended, and extends', undefined, 'is @noextend');
  for (const name of file.interfaces.filter((it) => !isApi(it)))
    note(
      type.isInterface ? USAGE_IDS.leaksSuperclass : USAGE_IDS.leaksInterface,
      name,
      type.isInterface ? 'extends' : 'implements',
    );
  // Whoever extends this type gets round the restriction of its interface.
  for (const parent of isExtensible ? type.interfaces : []) {
    const restrictions = parent && isApi(parent.name) ? release.restrictionsOn(parent.file) : 0;
    if (!type.isInterface && restrictions & RESTRICTION.noimplement)
      note(USAGE_IDS.leaksInterface, parent!.name, 'can be extended, and implements', undefined, 'is @noimplement');
    const isExtendable = !(release.restrictionsOn(file) & RESTRICTION.noextend);
    if (type.isInterface && isExtendable && restrictions & RESTRICTION.noextend)
      note(USAGE_IDS.leaksNoExtendInterface, parent!.name, 'can be extended, and extends', undefined, 'is @noextend');
  }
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

/** Where the API exposes a type that clients cannot, or may not, use. */
export function findLeaks(release: Release, apiTypes: readonly JavaType[]): UsageProblem[] {
  const isApi = (name: string): boolean => {
    const file = release.space.file(name);
    return !file || release.isApi(file);
  };
  return apiTypes
    .filter((type) => isApi(type.name) && release.isInReach(type))
    .flatMap((type) => leaks(type, release, isApi));
}
