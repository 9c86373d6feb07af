import { ACCESS, dotted, findLinks, namedClasses, type Link, type Member } from '@nx-bnd/classfile';
import { remembered } from '@nx-bnd/files';
import { has, type JavaType, type Resolved } from '../api/java-type';
import type { Release } from '../api/release';
import { RESTRICTION } from '../api/restrictions';
import { shortName } from '../compare/wording';
import { USAGE_IDS } from '../filters/ids';
import { memberArgument } from '../filters/problem';
import { enclosure, type UsageProblem } from './problem';

/** A use that a restriction forbids. `args` gives PDE's arguments around the name of the class that does it. */
interface Misuse {
  readonly id: number;
  readonly from: Member | undefined;
  readonly what: string;
  readonly args: (own: string) => string[];
}

function misuseOf(
  id: number,
  from: Member | undefined,
  { owner, member }: Resolved,
  verb: string,
  tag: string,
): Misuse {
  const label = memberArgument(owner.name, member);
  const subject = member.isInitializer
    ? dotted(owner.name) + label.slice(label.indexOf('('))
    : `${dotted(owner.name)}.${label}`;
  const args = (own: string): string[] => (member.isInitializer ? [label, own] : [shortName(owner.name), own, label]);
  return { id, from, args, what: `${verb} ${subject}, which is ${tag}` };
}

function misusesIn({ from, owner, member, instantiates }: Link, release: Release): Misuse[] {
  const type = release.space.type(owner);
  if (type && instantiates && !release.holds(owner) && release.restrictionsOn(type.file) & RESTRICTION.noinstantiate) {
    const what = `instantiates ${dotted(owner)}, which is @noinstantiate`;
    return [{ id: USAGE_IDS.instantiates, from, what, args: (own) => [shortName(owner), own] }];
  }
  const target = member && type?.resolve(member);
  if (!target || release.holds(target.owner.name)) return [];
  const { file } = target.owner;
  if (!(release.restrictionsOn(file, target.member) & RESTRICTION.noreference) && !release.isUnreferenceable(file))
    return [];
  if (!member.descriptor.startsWith('(')) return [misuseOf(USAGE_IDS.usesField, from, target, 'uses', '@noreference')];
  const id = target.member.isInitializer ? USAGE_IDS.callsConstructor : USAGE_IDS.callsMethod;
  return [misuseOf(id, from, target, 'calls', '@noreference')];
}

/** A bridge counts, since it is how a generic or a covariant method overrides. */
function overridesIn(type: JavaType, release: Release): Misuse[] {
  const parents = [type.superclass, ...type.interfaces];
  const overriding = type.file.methods.filter((it) => !it.isInitializer && !has(it, ACCESS.static | ACCESS.private));
  return overriding.flatMap((method) =>
    parents
      .flatMap((parent) => parent?.methods.get(method.key) ?? [])
      .filter(
        ({ owner, member }) =>
          !release.holds(owner.name) && release.restrictionsOn(owner.file, member) & RESTRICTION.nooverride,
      )
      .map((it) => misuseOf(USAGE_IDS.overrides, method, it, 'overrides', '@nooverride')),
  );
}

function problemsIn(type: JavaType, misuses: readonly Misuse[]): UsageProblem[] {
  const around = enclosure(type.file)?.type;
  const own = shortName(around ?? type.name);
  const subject = around ? `an anonymous class in ${own}` : own;
  const firsts = misuses.filter(({ what }, index) => misuses.findIndex((it) => it.what === what) === index);
  return firsts.map(({ id, args, from, what }) => ({
    id,
    args: args(own),
    code: 'restricted-use',
    source: type.file,
    type: dotted(around ?? type.name),
    member: from,
    message: `${subject} ${what}`,
  }));
}

/** The calls, instantiations and overrides that go against the restrictions of another bundle. */
export function findRestrictedUses(release: Release, types: readonly JavaType[]): UsageProblem[] {
  const known = new Map<string, boolean>();
  // Most class paths have no restrictions, and then no code need be read.
  const mayRestrict = (name: string): boolean =>
    remembered(known, name, () => {
      const type = /^(java\/|\[)/.test(name) ? undefined : release.space.type(name);
      if (!type) return false;
      const restrictions = release.holds(name) ? undefined : release.surroundings.restrictionsFor(name);
      return (
        restrictions?.areDescribed ||
        restrictions?.hasAnnotations(type.file) ||
        [...type.ancestors.keys()].some(mayRestrict)
      );
    });
  return types
    .filter(({ file }) => namedClasses(file).some(mayRestrict))
    .flatMap((type) => {
      const links = findLinks(type.file).filter(({ owner }) => mayRestrict(owner));
      return problemsIn(type, [...links.flatMap((link) => misusesIn(link, release)), ...overridesIn(type, release)]);
    });
}
