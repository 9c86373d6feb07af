import { ACCESS, dotted, slashed, type Member } from '@nx-bnd/classfile';
import { has, type JavaType } from '../api/java-type';
import type { Change, ChangeKind } from '../compare/change';
import { genericsOf } from '../compare/generics';
import type { Releases } from '../compare/packages';
import { ELEMENTS, MEMBER_IDS, REEXPORT_RAISED, TYPE_IDS, withElement } from './ids';
import { memberArgument, versionArgument, type Problem } from './problem';

// Each rule gives the problems whose filters accept a change. The first is the one to write, and the others are what
// PDE writes in some cases or did in older versions, and what earlier releases of nx-bnd knew the change by.

type MemberKind = 'constructor' | 'method' | 'constant' | 'field';

interface TypeChange extends Releases {
  readonly type: JavaType;
  readonly detail: string;
}

interface MemberChange extends TypeChange {
  readonly member: Member;
  readonly owner: JavaType;
  readonly memberKind: MemberKind;
}

function bundleOf({ newer }: Releases): string {
  return newer.symbolicName ?? newer.archive.name;
}

function onType(type: JavaType, id: number, args = [dotted(type.name)], listed?: number): Problem {
  return { id: withElement(id, ELEMENTS[type.kind]), source: type.file, type: dotted(type.name), args, listed };
}

/** A type that is gone stands in the manifest, and one that is merely no API any more in its source. */
function typeLoss(type: JavaType, releases: Releases, isGone: boolean): Problem[] {
  const name = dotted(type.name);
  const args = [name, bundleOf(releases)];
  const gone = { id: withElement(TYPE_IDS.removed, ELEMENTS.bundle), type: name, args };
  const hidden = { ...gone, id: withElement(TYPE_IDS.noLongerApi, ELEMENTS.bundle), source: type.file };
  const outerName = type.file.nesting?.outerName;
  const outer = outerName === undefined ? undefined : releases.older.space.type(outerName);
  return [
    ...(isGone ? [gone, hidden] : [hidden, gone]),
    ...(outer ? [onType(outer, TYPE_IDS.nestedRemoved, args)] : []),
  ];
}

function superTypeLoss(type: JavaType, name: string, { older }: Releases): Problem[] {
  const asClass = [onType(type, TYPE_IDS.superclassRemoved)];
  const asInterface = [
    onType(type, TYPE_IDS.interfaceRemoved, [dotted(type.name), dotted(name)], 1),
    onType(type, TYPE_IDS.interfaceRemoved),
  ];
  const parent = older.space.type(name);
  return parent ? (parent.isInterface ? asInterface : asClass) : [...asInterface, ...asClass];
}

const TYPE_RULES: Partial<Record<ChangeKind, (change: TypeChange) => Problem[]>> = {
  'type-removed': (it) => typeLoss(it.type, it, true),
  'access-narrowed': (it) => {
    const problems = [...typeLoss(it.type, it, false), onType(it.type, TYPE_IDS.narrowed)];
    return it.detail === 'public' ? problems.toReversed() : problems;
  },
  'type-kind-changed': ({ type, older }) => {
    const was = older.space.type(type.name)!;
    return [
      onType(was, TYPE_IDS.kindChanged, [dotted(type.name), ...[was, type].map(({ kind }) => `${ELEMENTS[kind]}`)]),
    ];
  },
  'super-type-removed': (it) => superTypeLoss(it.type, slashed(it.detail), it),
  'static-changed': ({ type, detail }) => [
    onType(type, detail === 'now' ? TYPE_IDS.madeStatic : TYPE_IDS.noLongerStatic),
  ],
  'made-final': ({ type }) => [onType(type, TYPE_IDS.madeFinal)],
  'made-sealed': ({ type }) => [onType(type, TYPE_IDS.madeFinal)],
  'made-abstract': ({ type }) => [onType(type, TYPE_IDS.madeAbstract)],
  'generics-changed': ({ type }) => [onType(type, TYPE_IDS.genericsChanged)],
  'restriction-added': ({ type, detail, ...releases }) => [
    ...detail.split(' and ').map((tag) => onType(type, TYPE_IDS.restrictionAdded, [tag, dotted(type.name)], 0)),
    onType(type, TYPE_IDS.restrictionAdded),
    onType(type, TYPE_IDS.restrictionChanged),
    ...(detail === '@noreference' ? typeLoss(type, releases, false) : []),
  ],
};

/** `element` is that of the type, unless it is given. */
function onMember(
  { type, member }: MemberChange,
  id: number,
  element: number = ELEMENTS[type.kind],
  ...more: string[]
): Problem {
  const args = [dotted(type.name), memberArgument(type.name, member), ...more];
  return { ...onType(type, id, args), id: withElement(id, element) };
}

function elementOfMember({ memberKind }: MemberChange): number {
  return ELEMENTS[memberKind === 'constant' ? 'field' : memberKind];
}

/** Earlier releases took the element of a constructor for that of an enum. */
const EARLIER_ENUM = 5;

function removal(change: MemberChange): Problem[] {
  const { type, member, memberKind } = change;
  const id = MEMBER_IDS[`${memberKind}Removed`];
  const ofElement = [MEMBER_IDS.requiredElementRemoved, MEMBER_IDS.optionalElementRemoved];
  const ids =
    type.kind === 'annotation' && memberKind === 'method'
      ? member.defaultValue
        ? ofElement.toReversed()
        : ofElement
      : [];
  return [
    ...[...ids, id].map((it) => onMember(change, it)),
    ...(type.kind === 'enum' ? [onMember(change, id, EARLIER_ENUM)] : []),
  ];
}

function valueChange(change: MemberChange, ...ids: number[]): Problem[] {
  const { older, type, member } = change;
  const value = String(older.space.type(type.name)?.fields.get(member.key)?.member.constantValue);
  return ids.flatMap((id) => [onMember(change, id, ELEMENTS.field, value), onMember(change, id, ELEMENTS.field)]);
}

const constantChange = (it: MemberChange): Problem[] =>
  valueChange(it, MEMBER_IDS.valueChanged, MEMBER_IDS.valueRemoved);

const MEMBER_RULES: Partial<Record<ChangeKind, (change: MemberChange) => Problem[]>> = {
  // PDE names a lost super type, and not each member that came from it.
  'member-removed': (it) => {
    const isCutOff = it.owner.name !== it.type.name && !it.type.ancestors.has(it.owner.name);
    return [...removal(it), ...(isCutOff ? superTypeLoss(it.type, it.owner.name, it) : [])];
  },
  'member-retyped': (it) => [
    ...(it.memberKind === 'field' ? [onMember(it, MEMBER_IDS.retyped, ELEMENTS.field)] : []),
    ...removal(it),
  ],
  'access-narrowed': (it) => [
    onMember(it, MEMBER_IDS[`${it.memberKind === 'constant' ? 'field' : it.memberKind}Narrowed`], elementOfMember(it)),
    ...removal(it),
  ],
  'abstract-method-added': (it) => {
    const { type, owner, member } = it;
    const label = memberArgument(type.name, member);
    return [
      onMember(it, type.isInterface ? MEMBER_IDS.interfaceMethodAdded : MEMBER_IDS.classMethodAdded),
      onType(type, TYPE_IDS.interfaceWithMethodAdded, [dotted(type.name), dotted(owner.name), label]),
      // Earlier releases gave a class's new method this id. Its arguments tell it from a new restriction.
      onMember(it, TYPE_IDS.restrictionAdded),
    ];
  },
  'required-element-added': (it) => [onMember(it, MEMBER_IDS.requiredElementAdded)],
  'default-removed': (it) => [onMember(it, MEMBER_IDS.defaultRemoved, ELEMENTS.method)],
  'static-changed': (it) => [
    onMember(it, it.detail === 'now' ? MEMBER_IDS.madeStatic : MEMBER_IDS.noLongerStatic, elementOfMember(it)),
  ],
  'made-final': (it) => [
    onMember(
      it,
      it.memberKind === 'method' ? MEMBER_IDS.methodMadeFinal : MEMBER_IDS.fieldMadeFinal,
      elementOfMember(it),
    ),
  ],
  'made-abstract': (it) => [onMember(it, MEMBER_IDS.madeAbstract, ELEMENTS.method), ...removal(it)],
  'restriction-added': (it) => [
    it.detail === '@nooverride'
      ? onMember(it, MEMBER_IDS.restrictionAdded, ELEMENTS.method)
      : onMember(it, MEMBER_IDS[`${it.memberKind}NoLongerApi`]),
  ],
  'constant-changed': constantChange,
  'inlined-value-changed': constantChange,
  'no-longer-constant': (it) => [onMember(it, MEMBER_IDS.noLongerConstant, ELEMENTS.field), ...constantChange(it)],
  'generics-changed': (it) => {
    const own = onMember(it, MEMBER_IDS.genericsChanged, elementOfMember(it));
    const ofVariable = ({ name }: { name: string }): Problem => ({
      ...onMember(it, MEMBER_IDS.variableAdded, elementOfMember(it)),
      args: [own.args.join('.'), name],
      listed: 1,
    });
    return [own, ...genericsOf(it.owner.file, it.member).variables.map(ofVariable)];
  },
  'exception-added': (it) => [onMember(it, MEMBER_IDS.exceptionAdded, elementOfMember(it), it.detail)],
  'exception-removed': (it) => [onMember(it, MEMBER_IDS.exceptionRemoved, elementOfMember(it), it.detail)],
};

function memberKindOf(member: Member): MemberKind {
  if (member.descriptor.startsWith('(')) return member.isInitializer ? 'constructor' : 'method';
  return has(member, ACCESS.enum) ? 'constant' : 'field';
}

function inManifest(id: number, name: string, releases: Releases): Problem {
  return { id: withElement(id, ELEMENTS.bundle), type: name, args: [name, bundleOf(releases)] };
}

/** A filter for any one of these accepts the change. One in an inherited member goes by the declaring type, too. */
export function problemsOfChange(change: Change, releases: Releases): Problem[] {
  const { kind, type, member, owner = type, detail = '', name = '' } = change;
  if (kind === 'package-removed') return [inManifest(TYPE_IDS.removed, name, releases)];
  if (kind === 'reexport-removed') return [inManifest(TYPE_IDS.reexportRemoved, name, releases)];
  if (kind === 'reexport-raised')
    return [{ id: REEXPORT_RAISED, args: [versionArgument(releases.newer.version), name] }];
  if (!type || !owner) return [];
  if (!member) return TYPE_RULES[kind]?.({ ...releases, type, detail }) ?? [];
  const facts = { ...releases, member, owner, detail, memberKind: memberKindOf(member) };
  // A type that no longer inherits from the owner has lost the member, whatever became of it there.
  const types = type.ancestors.has(owner.name) ? [owner, type] : [type, ...(owner.name === type.name ? [] : [owner])];
  return types.flatMap((it) => MEMBER_RULES[kind]?.({ ...facts, type: it }) ?? []);
}

/** PDE knows no loss of a package or of a re-export, only that of each type. A filter for every one accepts the change. */
export function problemsOfEachType({ kind, name = '' }: Change, releases: Releases): Problem[][] {
  const { older } = releases;
  // PDE names only the outermost of the types that go.
  const isOutermost = (type: string): boolean => !type.includes('$');
  if (kind === 'package-removed') {
    const types = [...older.package(name)!.types.values()].filter((it) => isOutermost(it.name));
    return types.filter((it) => !older.isUnreferenceable(it.file)).map((type) => typeLoss(type, releases, true));
  }
  const types = kind === 'reexport-removed' ? older.surroundings.apiOf(name).filter(isOutermost) : [];
  const ids = [TYPE_IDS.reexportRemoved, TYPE_IDS.reexportedInternalRemoved];
  return types.map((type) => ids.map((id) => inManifest(id, dotted(type), releases)));
}
