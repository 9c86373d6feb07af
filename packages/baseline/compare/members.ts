import { ACCESS, splitDescriptor, typeName, type Member } from '@nx-bnd/classfile';
import { has, isAccessible, type MemberTable, type Resolved } from '../api/java-type';
import { RESTRICTION, restrictionNames } from '../api/restrictions';
import type { Change, Finding } from './change';
import { countsElsewhere, isMethod, rulesFor, type Pair } from './member-rules';
import type { TypeView } from './type-view';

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
  if (has(was, ACCESS.protected) && onlyProviders && !was.member.isInitializer) return ['provider-member-removed'];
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
    has(older.type.methods.get(bridge.key) ?? bridge, ACCESS.abstract);
  return !owner.isInterface && namesakes.length > 0 && namesakes.every(standsInFor);
}

function gain(was: Resolved | undefined, is: Resolved, { older, newer }: Pair): Finding | undefined {
  const newlyAbstract = has(is, ACCESS.abstract) && !(was && has(was, ACCESS.abstract));
  if (newlyAbstract && older.isImplementable && !newer.isForProviders && !restatesGenericMethod(is, older))
    return ['abstract-method-added'];
  if (!newer.offers(is) || !newer.reaches(is) || countsElsewhere(newer, is)) return undefined;
  if (newlyAbstract && newer.type.kind === 'annotation' && !is.member.defaultValue) return ['required-element-added'];
  // It was out of reach. If the type has opened up, that is a change of the type.
  if (was && older.offers(was))
    return has(was, ACCESS.public) || newer.isForSubclasses(is) ? undefined : ['access-widened'];
  const wasRestricted = was && isAccessible(was) && !has(was, ACCESS.synthetic);
  return wasRestricted ? ['restriction-removed', restrictionNames(RESTRICTION.noreference)] : ['member-added'];
}

/** Whether no rule could tell them apart. A type that moves to the class path may meet its restrictions there. */
function looksSame(was: Resolved, is: Resolved, { older, newer }: Pair): boolean {
  if (was === is) return true;
  if (was.access !== is.access || was.member.detailsKey !== is.member.detailsKey) return false;
  return is.owner === newer.type || older.release.holds(is.owner.name) === newer.release.holds(is.owner.name);
}

function compareTables(before: MemberTable, after: MemberTable, pair: Pair): Change[] {
  const { older, newer } = pair;
  const changes: Change[] = [];
  const note = ({ member, owner }: Resolved, [kind, detail]: Finding): void =>
    void changes.push({ kind, detail, type: newer.type, member, owner });
  const mayBeDescribed = older.release.restrictions.areDescribed || newer.release.restrictions.areDescribed;
  const gained = new Map<number, [Resolved, Finding]>();
  let kept = 0;
  after.forEach((is, key) => {
    const was = before.get(key);
    if (was) kept++;
    if (was && !mayBeDescribed && looksSame(was, is, pair)) return;
    if (!was || !older.offers(was) || !older.reaches(was)) {
      const finding = gain(was, is, pair);
      if (finding) gained.set(key, [is, finding]);
    } else if (newer.offers(is) || (isAccessible(is) && has(is, ACCESS.synthetic))) {
      for (const rule of rulesFor(was, is)) {
        const finding = rule(was, is, pair);
        if (finding) note(is, finding);
      }
    } else note(was, loss(was, is, pair));
  });
  if (kept === before.size && gained.size === 0) return changes;

  const successors = new Map([...gained].map(([key, [{ member }]]) => [sourceKey(member), key]));
  before.forEach((was, key) => {
    const isGone = !after.has(key);
    // A method that keeps its bridge still links. A field that is hidden by one of another type no longer compiles.
    if ((!isGone && (gained.size === 0 || isMethod(was.member))) || !older.offers(was) || !older.reaches(was)) return;
    const successorKey = successors.get(sourceKey(was.member)) ?? 0;
    const successor = gained.get(successorKey)?.[0];
    gained.delete(successorKey);
    if (successor) note(successor, ['member-retyped', `${valueType(was.member)} to ${valueType(successor.member)}`]);
    else if (isGone) note(was, loss(was, undefined, pair));
  });
  for (const [is, finding] of gained.values()) note(is, finding);
  return changes;
}

/** Compares what references through the type resolve to, so it does not matter where a member is declared. */
export function compareMembers(older: TypeView, newer: TypeView): Change[] {
  return [
    ...compareTables(older.type.fields, newer.type.fields, { older, newer }),
    ...compareTables(older.type.methods, newer.type.methods, { older, newer }),
  ];
}
