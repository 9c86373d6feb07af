import { ACCESS, splitDescriptor, typeName, type Member } from '@nx-bnd/classfile';
import { has, isAccessible, memberKey, type MemberTable, type Resolved } from '../api/java-type';
import { RESTRICTION, restrictionNames } from '../api/restrictions';
import { annotationDifference, formatConstant, formatValue } from './annotations';
import type { Change, ChangeKind } from './change';
import type { TypeView } from './type-view';
import { shortName } from './wording';

type Finding = readonly [kind: ChangeKind, detail?: string];

interface Pair {
  readonly older: TypeView;
  readonly newer: TypeView;
}

/** Looks at a member that both releases offer. */
type Rule = (was: Resolved, is: Resolved, types: Pair) => Finding | false | undefined;

const isMethod = (member: Member): boolean => member.descriptor.startsWith('(');
const gains = (was: Resolved, is: Resolved, flag: number): boolean => !has(was, flag) && has(is, flag);

const RULES: readonly Rule[] = [
  // JLS §13.4.7.
  (was, is) => gains(is, was, ACCESS.public) && ['access-narrowed', 'public'],
  (was, is) => gains(was, is, ACCESS.public) && ['access-widened'],
  // JLS §13.4.10 and §13.4.19.
  (was, is) => gains(was, is, ACCESS.static) && ['static-changed', 'now'],
  (was, is) => gains(is, was, ACCESS.static) && ['static-changed', 'no longer'],
  // JLS §13.4.9 and §13.4.17.
  (was, is, { older }) =>
    gains(was, is, ACCESS.final) && (!isMethod(is.member) || mayOverride(older, was)) && ['made-final'],
  (was, is, { newer }) =>
    gains(is, was, ACCESS.final) &&
    (!isMethod(is.member) ||
      (newer.isExtensible && was.owner.isOpen) ||
      (is.owner.isOpen && was.owner.name === is.owner.name)) && ['modifier-removed', 'final'],
  // JLS §13.4.16.
  (was, is, { older }) =>
    gains(was, is, ACCESS.abstract) && older.isExtensible && !lostSpareBridge(was, older) && ['made-abstract'],
  (was, is) => gains(is, was, ACCESS.abstract) && !bridgesAbstract(is) && ['modifier-removed', 'abstract'],
  (was, is, { older, newer }) => {
    const [before, after] = [older.restrictionsOn(was), newer.restrictionsOn(is)].map(
      (bits) => bits & RESTRICTION.nooverride,
    );
    if (before === after || has(was, ACCESS.final) || has(is, ACCESS.final) || !older.isExtensible) return undefined;
    return [after ? 'restriction-added' : 'restriction-removed', '@nooverride'];
  },
  (was, is, { older, newer }) =>
    is.owner === newer.type &&
    was.owner !== older.type &&
    !is.bridgedIn &&
    older.merelyReaches(was) &&
    has(was.owner.file, ACCESS.public) && ['member-redeclared', shortName(was.owner.name)],
  (was, is, { newer }) => {
    const [before, after] = [was.member.constantValue, is.member.constantValue];
    if (Object.is(before, after) || countsElsewhere(newer, is)) return undefined;
    return ['constant-changed', `${formatConstant(before)} to ${formatConstant(after)}`];
  },
  (was, is, { newer }) => {
    if (newer.type.kind !== 'annotation') return undefined;
    const [before, after] = [formatValue(was.member.defaultValue), formatValue(is.member.defaultValue)];
    return before !== after && ['default-changed', `${before} to ${after}`];
  },
  (was, is, { older, newer }) => {
    if (older.merelyReaches(was) && newer.merelyReaches(is)) return undefined;
    // What the JDK puts on the methods of Object says nothing about an interface.
    const own = ({ owner, member }: Resolved): Member | undefined =>
      newer.type.isInterface && !owner.isInterface ? undefined : member;
    const difference = annotationDifference(own(was), own(is));
    return difference !== undefined && ['annotations-changed', difference];
  },
];

function bridgesAbstract({ bridgedIn, member }: Resolved): boolean {
  return bridgedIn !== undefined && has(member, ACCESS.abstract);
}

/** Some compilers put bridges into interfaces. Classes have their own, so only a lambda relies on them. */
function lostSpareBridge(was: Resolved, { type }: TypeView): boolean {
  if (!bridgesAbstract(was) || !was.bridgedIn!.isInterface) return false;
  const abstract = [...type.methods.values()].filter((method) => has(method, ACCESS.abstract));
  return abstract.length > 1 && abstract.some(({ member }) => member.name === was.member.name);
}

function mayOverride(view: TypeView, method: Resolved): boolean {
  return view.isExtensible && (view.restrictionsOn(method) & RESTRICTION.nooverride) === 0;
}

/** A compatible change to such a member is counted in the package that declares it, and not again in each subtype's. */
function countsElsewhere(view: TypeView, member: Resolved): boolean {
  return view.merelyReaches(member) && view.release.isPublished(member.owner.file);
}

/** The name and the parameters, by which source code tells members apart. */
function sourceKey({ name, descriptor }: Member): string {
  return name + descriptor.slice(0, descriptor.indexOf(')') + 1);
}

function valueType({ descriptor }: Member): string {
  return typeName(descriptor.slice(descriptor.indexOf(')') + 1));
}

function loss(was: Resolved, is: Resolved | undefined, { older, newer }: Pair): Finding {
  if (is && isAccessible(is)) return ['restriction-added', restrictionNames(RESTRICTION.noreference)];
  const onlyProviders = older.isForProviders || (!older.isExtensible && older.release.isProviderType(was.owner));
  const providersMayLoseIt = was.member.name !== '<init>' || older.forbidsSubtypes;
  if (has(was, ACCESS.protected) && onlyProviders && providersMayLoseIt) return ['provider-member-removed'];
  const isHidden = is && (is.owner === newer.type || is.owner.name === was.owner.name);
  return isHidden ? ['access-narrowed', 'accessible'] : ['member-removed'];
}

/**
 * Such as `abstract int compareTo(Pet)` in a `Comparable<Pet>`: every subclass had to have it already.
 * That does not hold for an interface, whose lambdas have only the erased method.
 */
function restatesGenericMethod({ owner, member }: Resolved, older: TypeView): boolean {
  const arity = ({ descriptor }: Member): number => splitDescriptor(descriptor).parameters.length;
  const namesakes = owner.file.methods.filter(
    (it) => it !== member && it.name === member.name && arity(it) === arity(member),
  );
  const standsInFor = (bridge: Member): boolean =>
    has(bridge, ACCESS.bridge) &&
    valueType(bridge) === valueType(member) &&
    has(older.type.methods.get(memberKey(bridge)) ?? bridge, ACCESS.abstract);
  return !owner.isInterface && namesakes.length > 0 && namesakes.every(standsInFor);
}

function gain(was: Resolved | undefined, is: Resolved, { older, newer }: Pair): Finding | undefined {
  const newlyAbstract = has(is, ACCESS.abstract) && !(was && has(was, ACCESS.abstract));
  if (newlyAbstract && older.isImplementable && !newer.isForProviders && !restatesGenericMethod(is, older))
    return ['abstract-method-added'];
  if (!newer.offers(is) || countsElsewhere(newer, is)) return undefined;
  const wasRestricted = was && isAccessible(was) && !has(was, ACCESS.synthetic);
  return wasRestricted ? ['restriction-removed', restrictionNames(RESTRICTION.noreference)] : ['member-added'];
}

function compareTables(before: MemberTable, after: MemberTable, pair: Pair): Change[] {
  const { older, newer } = pair;
  const changes: Change[] = [];
  const note = ({ member, owner }: Resolved, [kind, detail]: Finding): void =>
    void changes.push({ kind, detail, type: newer.type, member, owner });
  const lost = new Map<string, Resolved>();
  before.forEach((was, key) => {
    const is = after.get(key);
    if (!is || !older.offers(was)) {
      if (older.offers(was)) lost.set(key, was);
    } else if (!newer.offers(is) && !(isAccessible(is) && has(is, ACCESS.synthetic))) note(was, loss(was, is, pair));
    else if (was !== is || older.release.restrictions.areDescribed || newer.release.restrictions.areDescribed)
      for (const rule of RULES) {
        const finding = rule(was, is, pair);
        if (finding) note(is, finding);
      }
  });
  after.forEach((is, key) => {
    const was = before.get(key);
    const finding = was && older.offers(was) ? undefined : gain(was, is, pair);
    if (!finding) return;
    // A method that keeps its bridge still links. A field that is hidden by one of another type no longer compiles.
    const replaceable = isMethod(is.member) ? lost : before;
    const replaced = [...replaceable].find(
      ([, it]) => sourceKey(it.member) === sourceKey(is.member) && older.offers(it),
    );
    if (!replaced) return note(is, finding);
    lost.delete(replaced[0]);
    note(is, ['member-retyped', `${valueType(replaced[1].member)} to ${valueType(is.member)}`]);
  });
  for (const was of lost.values()) note(was, loss(was, undefined, pair));
  return changes;
}

/** Compares what references through the type resolve to, so it does not matter where a member is declared. */
export function compareMembers(older: TypeView, newer: TypeView): Change[] {
  return [
    ...compareTables(older.type.fields, newer.type.fields, { older, newer }),
    ...compareTables(older.type.methods, newer.type.methods, { older, newer }),
  ];
}
