import { dotted, memberLabel, ACCESS, type ClassFile, type Member } from '@nx-bnd/classfile';
import { formatVersion, withoutQualifier, type Version } from '@nx-bnd/osgi';
import { has, type JavaType } from '../api/java-type';
import type { Change, Level } from '../compare/change';
import { shortName } from '../compare/wording';
import type { Verdict } from '../verdict';

/** A finding in the terms of Eclipse PDE, which is what a filter names. */
export interface Problem {
  readonly id: number;
  /** The class in whose source it stands. Without one, it stands in the manifest. */
  readonly source?: ClassFile;
  readonly type?: string;
  readonly args: readonly string[];
}

const CATEGORY = { compatibility: 1, usage: 2, version: 3 } as const;

function id(category: keyof typeof CATEGORY, element: number, kind: number, flags: number, message: number): number {
  return (CATEGORY[category] << 28) | (element << 24) | (kind << 20) | (flags << 12) | message;
}

const VERSION_IDS: Readonly<Record<Verdict['kind'], Readonly<Record<Level, number>>>> = {
  bundle: { major: id('version', 7, 1, 0, 5), minor: id('version', 7, 2, 0, 7), micro: id('version', 7, 14, 0, 68) },
  package: {
    major: id('version', 7, 11, 0, 65),
    minor: id('version', 7, 12, 0, 66),
    micro: id('version', 7, 13, 0, 67),
  },
};

export const USAGE_IDS = {
  extends: id('usage', 2, 1, 0, 9),
  anonymousExtends: id('usage', 2, 1, 11, 28),
  implements: id('usage', 2, 4, 0, 8),
  anonymousImplements: id('usage', 2, 4, 11, 27),
  implementsIndirectly: id('usage', 2, 4, 12, 24),
  leaksSuperclass: id('usage', 2, 6, 1, 13),
  leaksInterface: id('usage', 2, 6, 2, 14),
  leaksField: id('usage', 5, 6, 3, 15),
  leaksResult: id('usage', 6, 6, 4, 16),
  leaksParameter: id('usage', 6, 6, 5, 17),
  leaksConstructorParameter: id('usage', 6, 6, 6, 109),
  leaksNoExtend: id('usage', 2, 6, 15, 48),
} as const;

const ELEMENTS = { annotation: 1, class: 4, enum: 5, interface: 8 } as const;
const [ADDED, REMOVED] = [1, 3];
const TYPE_REMOVED = id('compatibility', 2, REMOVED, 46, 102);
const ABSTRACT_ADDED = {
  class: id('compatibility', ELEMENTS.class, ADDED, 0x25, 72),
  interface: id('compatibility', ELEMENTS.interface, ADDED, 25, 44),
};
/** The flags and the message for each kind of member. */
const REMOVED_MEMBERS = { constructor: [8, 91], constant: [12, 92], field: [16, 94], method: [25, 98] } as const;

function removedId(type: keyof typeof ELEMENTS, member: keyof typeof REMOVED_MEMBERS): number {
  const [flags, message] = REMOVED_MEMBERS[member];
  return id('compatibility', ELEMENTS[type], REMOVED, flags, message);
}

/** Whether a comparison of two releases would find the problems with this id. */
export function isComparisonId(filterId: number): boolean {
  const members = Object.keys(REMOVED_MEMBERS) as (keyof typeof REMOVED_MEMBERS)[];
  const removals = (Object.keys(ELEMENTS) as (keyof typeof ELEMENTS)[]).flatMap((type) =>
    members.map((it) => removedId(type, it)),
  );
  const versions = Object.values(VERSION_IDS).flatMap((ids) => Object.values(ids));
  return [...versions, ...removals, ...Object.values(ABSTRACT_ADDED), TYPE_REMOVED].includes(filterId);
}

export function memberArgument(type: string, member: Pick<Member, 'name' | 'descriptor'>): string {
  return memberLabel(member).replace('<init>', () => shortName(type).replace(/^.*\./, ''));
}

export function typeRemoval({ name }: JavaType, bundle: string): Problem {
  return { id: TYPE_REMOVED, type: dotted(name), args: [dotted(name), bundle] };
}

function memberProblemId({ kind }: Change, type: JavaType, member: Member): number | undefined {
  if (kind === 'abstract-method-added') return ABSTRACT_ADDED[type.isInterface ? 'interface' : 'class'];
  if (!['member-removed', 'member-retyped', 'access-narrowed'].includes(kind)) return undefined;
  if (member.descriptor.startsWith('('))
    return removedId(type.kind, member.name === '<init>' ? 'constructor' : 'method');
  return removedId(type.kind, has(member, ACCESS.enum) ? 'constant' : 'field');
}

/** The problems that stand for a break. One in an inherited member goes by the type that declares it, too. */
export function problemsOfChange(change: Change, bundle: string): Problem[] {
  const { kind, type, owner, member } = change;
  if (!type) return [];
  if (!member) return kind === 'type-removed' || kind === 'access-narrowed' ? [typeRemoval(type, bundle)] : [];
  return [type, owner ?? type].flatMap((it) => {
    const problemId = memberProblemId(change, it, member);
    const args = [dotted(it.name), memberArgument(it.name, member)];
    return problemId === undefined ? [] : [{ id: problemId, source: it.file, type: dotted(it.name), args }];
  });
}

export function problemOfVerdict({ kind, name, oldVersion, newVersion, required }: Verdict, level: Level): Problem {
  const text = (version: Version | undefined): string => formatVersion(withoutQualifier(version!));
  const args = kind === 'bundle' ? [text(newVersion), text(oldVersion)] : [name, text(required), text(oldVersion)];
  return { id: VERSION_IDS[kind][level], args };
}
