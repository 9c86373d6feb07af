import { ACCESS, dotted } from '@nx-bnd/classfile';
import { has, OBJECT, type JavaType } from '../api/java-type';
import { RESTRICTION, restrictionNames } from '../api/restrictions';
import { annotationDifference } from './annotations';
import type { Change, Finding } from './change';
import { compareMembers } from './members';
import type { TypeView } from './type-view';

type Rule = (older: TypeView, newer: TypeView) => Finding | false;

const gains = (older: TypeView, newer: TypeView, flag: number): boolean =>
  !has(older.type, flag) && has(newer.type, flag);
const isClass = ({ type }: TypeView): boolean => type.kind === 'class';

/** Those of the restrictions that forbid something that would otherwise be possible, and allowed. */
function effectiveRestrictions(bits: number, { type, release }: TypeView): number {
  if (bits === 0) return 0;
  const canInstantiate = type.hasAccessibleConstructor && !has(type, ACCESS.abstract);
  const subtypes = type.isInterface ? RESTRICTION.noextend | RESTRICTION.noimplement : RESTRICTION.noextend;
  const ofSubtypes = type.isOpen && !release.isProviderType(type) ? subtypes : 0;
  return bits & (ofSubtypes | (canInstantiate ? RESTRICTION.noinstantiate : 0));
}

const RULES: readonly Rule[] = [
  // JLS §13.4.3.
  (older, newer) => gains(newer, older, ACCESS.public) && ['access-narrowed', 'public'],
  (older, newer) => gains(older, newer, ACCESS.public) && ['access-widened'],
  (older, newer) => isClass(older) && gains(older, newer, ACCESS.static) && ['static-changed', 'now'],
  (older, newer) => isClass(older) && gains(newer, older, ACCESS.static) && ['static-changed', 'no longer'],
  // JLS §13.4.1.
  (older, newer) => gains(older, newer, ACCESS.abstract) && older.isInstantiable && ['made-abstract'],
  (older, newer) => isClass(older) && gains(newer, older, ACCESS.abstract) && ['modifier-removed', 'abstract'],
  // JLS §13.4.2 and §13.5.2.
  (older, newer) => has(newer.type, ACCESS.final) && older.isExtensible && ['made-final'],
  (older, newer) => newer.type.isSealed && older.isExtensible && ['made-sealed'],
  (older, newer) =>
    gains(newer, older, ACCESS.final) && newer.type.hasAccessibleConstructor && ['modifier-removed', 'final'],
  (older, newer) => older.type.isSealed && newer.type.isOpen && ['modifier-removed', 'sealed'],
  (older, newer) => {
    const added = effectiveRestrictions(newer.restrictions & ~older.restrictions, older);
    return added !== 0 && ['restriction-added', restrictionNames(added)];
  },
  (older, newer) => {
    const removed = effectiveRestrictions(older.restrictions & ~newer.restrictions, newer);
    return removed !== 0 && ['restriction-removed', restrictionNames(removed)];
  },
  (older, newer) => {
    const difference = annotationDifference(older.type.file, newer.type.file);
    return difference !== undefined && ['annotations-changed', difference];
  },
];

/** The super types of `type` that `other` lacks, but for those that no client can or may name. */
function extraAncestors({ type, release }: TypeView, { type: other }: TypeView): string[] {
  const names: string[] = [];
  type.ancestors.forEach((ancestor, name) => {
    if (!other.ancestors.has(name) && name !== OBJECT && (!ancestor || release.isApi(ancestor.file))) names.push(name);
  });
  return names;
}

/** JLS §13.4.4. */
function compareAncestors(older: TypeView, newer: TypeView): Finding[] {
  const superclasses = new Set<string | undefined>();
  for (let type: JavaType | undefined = newer.type; type; type = type.superclass) superclasses.add(type.file.superName);
  return [
    ...extraAncestors(older, newer).map((name): Finding => ['super-type-removed', dotted(name)]),
    ...extraAncestors(newer, older).map((name): Finding => [
      superclasses.has(name) ? 'superclass-added' : 'interface-added',
      dotted(name),
    ]),
  ];
}

export function compareTypes(older: TypeView, newer: TypeView): Change[] {
  const { type } = newer;
  if (older.type.kind !== type.kind)
    return [{ kind: 'type-kind-changed', detail: `${older.type.kind} to ${type.kind}`, type }];
  const findings = [...RULES.map((rule) => rule(older, newer)), ...compareAncestors(older, newer)];
  const own = findings.filter((finding) => finding !== false).map(([kind, detail]): Change => ({ kind, detail, type }));
  return [...own, ...compareMembers(older, newer)];
}
