import { ACCESS, type Member } from '@nx-bnd/classfile';
import { has, type Resolved } from '../api/java-type';
import { RESTRICTION } from '../api/restrictions';
import { annotationDifference, formatConstant, formatValue } from './annotations';
import type { Finding } from './change';
import type { TypeView } from './type-view';
import { shortName } from './wording';

export interface Pair {
  readonly older: TypeView;
  readonly newer: TypeView;
}

/** Looks at a member that both releases offer. */
type Rule = (was: Resolved, is: Resolved, types: Pair) => Finding | false | undefined;

export const isMethod = (member: Member): boolean => member.descriptor.startsWith('(');
const gains = (was: Resolved, is: Resolved, flag: number): boolean => !has(was, flag) && has(is, flag);

/** For a member whose flags differ. */
const FLAG_RULES: readonly Rule[] = [
  // JLS §13.4.7.
  (was, is, { older }) => gains(is, was, ACCESS.public) && !older.isForSubclasses(was) && ['access-narrowed', 'public'],
  (was, is, { newer }) => gains(was, is, ACCESS.public) && !newer.isForSubclasses(is) && ['access-widened'],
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
    gains(was, is, ACCESS.abstract) && older.isImplementable && !lostSpareBridge(was, older) && ['made-abstract'],
  (was, is) => gains(is, was, ACCESS.abstract) && !bridgesAbstract(is) && ['modifier-removed', 'abstract'],
];

const OTHER_RULES: readonly Rule[] = [
  (was, is, { older, newer }) => {
    const before = older.restrictionsOn(was) & RESTRICTION.nooverride;
    const after = newer.restrictionsOn(is) & RESTRICTION.nooverride;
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
    if (!has(is, ACCESS.final) || !has(was, ACCESS.final) || isMethod(is.member)) return undefined;
    const [before, after] = [was.member.constantValue, is.member.constantValue];
    if (Object.is(before, after) || countsElsewhere(newer, is)) return undefined;
    return ['constant-changed', `${formatConstant(before)} to ${formatConstant(after)}`];
  },
  (was, is, { newer }) => {
    if (newer.type.kind !== 'annotation') return undefined;
    if (was.member.defaultValue && !is.member.defaultValue) return ['default-removed'];
    const [before, after] = [formatValue(was.member.defaultValue), formatValue(is.member.defaultValue)];
    return before !== after && ['default-changed', `${before} to ${after}`];
  },
  (was, is, { older, newer }) => {
    if (older.merelyReaches(was) && newer.merelyReaches(is)) return undefined;
    // What the JDK puts on its own methods is not the author's doing, and differs between JDKs.
    const own = ({ owner, member }: Resolved): Member | undefined =>
      newer.release.surroundings.isInJdk(owner.name) ? undefined : member;
    const difference = annotationDifference(own(was), own(is));
    return difference !== undefined && ['annotations-changed', difference];
  },
];

const ALL_RULES = [...FLAG_RULES, ...OTHER_RULES];

function bridgesAbstract({ bridgedIn, member }: Resolved): boolean {
  return bridgedIn !== undefined && has(member, ACCESS.abstract);
}

/** Some compilers put bridges into interfaces. Classes have their own, so only a lambda relies on them. */
function lostSpareBridge(was: Resolved, { type }: TypeView): boolean {
  if (!bridgesAbstract(was) || !was.bridgedIn!.isInterface) return false;
  const abstract = [...type.methods.values()].filter((method) => has(method, ACCESS.abstract));
  return abstract.length > 1 && abstract.some(({ member }) => member.name === was.member.name);
}

export function mayOverride(view: TypeView, method: Resolved): boolean {
  return view.isExtensible && (view.restrictionsOn(method) & RESTRICTION.nooverride) === 0;
}

/** A compatible change to such a member is counted in the package that declares it, and not again in each subtype's. */
export function countsElsewhere(view: TypeView, member: Resolved): boolean {
  return view.merelyReaches(member) && view.release.isApi(member.owner.file);
}

export function rulesFor(was: Resolved, is: Resolved): readonly Rule[] {
  return was.access === is.access ? OTHER_RULES : ALL_RULES;
}
