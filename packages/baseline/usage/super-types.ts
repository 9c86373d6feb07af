import { dotted } from '@nx-bnd/classfile';
import type { JavaType } from '../api/java-type';
import type { Release } from '../api/release';
import { RESTRICTION } from '../api/restrictions';
import { shortName } from '../compare/wording';
import { USAGE_IDS } from '../filters/ids';
import { enclosure, type UsageProblem } from './problem';

/** Where a class extends or implements a type of another bundle against its restrictions. */
export function restrictedSuperTypes(type: JavaType, release: Release): UsageProblem[] {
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
