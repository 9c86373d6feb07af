import { dotted, slashed, type ClassFile, type Member } from '@nx-bnd/classfile';
import type { JavaType } from '../api/java-type';
import type { Release } from '../api/release';
import type { ApiFilters, Filter } from './api-filters';
import {
  ADDITION_IDS,
  categoryOf,
  elementOf,
  ELEMENTS,
  EXCESS_IDS,
  JAVA_RAISED,
  meaningOf,
  MEMBER_IDS,
  REEXPORT_RAISED,
  SINCE_IDS,
  TYPE_ELEMENTS,
  TYPE_IDS,
  USAGE_IDS,
  VERSION_IDS,
  withElement,
} from './ids';
import { sameArgument } from './matching';
import { memberArgument, versionArgument } from './problem';

// Eclipse sees problems where we see none: it calls a new default method a break, and it may know restrictions that no
// JAR records. So that a filter matched nothing here is not enough. What it is about must be gone, too.

/** A bundle of the project, and its previous release if it has one. */
export interface Compared {
  readonly newer: Release;
  readonly older?: Release;
}

const isAmong = (id: number, ids: object): boolean =>
  Object.values(ids).some((it: number) => meaningOf(it) === meaningOf(id));

function typeIn(release: Release | undefined, { type = '' }: Filter): JavaType | undefined {
  if (!release) return undefined;
  const path = slashed(type);
  const name = release.holds(path) ? path : [...release.space.classes.keys()].find((it) => it.endsWith(`/${path}`));
  return name === undefined ? undefined : release.space.type(name);
}

function membersNamed(file: ClassFile | undefined, label: string): Member[] {
  if (!file) return [];
  return [...file.fields, ...file.methods].filter((it) => sameArgument(label, memberArgument(file.name, it)));
}

function typeFacts(type: JavaType | undefined, release: Release): string {
  if (!type) return '';
  const { file, access, isSealed, ancestors } = type;
  const exported = release.exports.get(dotted(file.name).replace(/\.[^.]*$/, ''));
  const visibility = [exported?.isInternal, release.restrictionsOn(file)];
  return JSON.stringify([access, isSealed, file.signature, [...ancestors.keys()], [...file.nestedAccess], visibility]);
}

function memberFacts(type: JavaType | undefined, label: string, release: Release): string {
  const facts = membersNamed(type?.file, label).map((it) => [
    [it.descriptor, it.access, it.signature, it.exceptions, String(it.constantValue)],
    [it.defaultValue !== undefined, release.restrictionsOn(type!.file, it)],
  ]);
  return JSON.stringify(facts);
}

/** Whether the declaration that it names differs between the releases, for any client or for none. */
function mayNameChange(filter: Filter, { older, newer }: Compared, filters: ApiFilters): boolean {
  const id = withElement(filter.id, 0);
  const isOfType =
    isAmong(id, TYPE_IDS) &&
    !([ELEMENTS.constructor, ELEMENTS.field, ELEMENTS.method] as number[]).includes(elementOf(filter.id));
  const isOfMember = isAmong(id, MEMBER_IDS) || isAmong(id, ADDITION_IDS);
  if (
    !older ||
    (!isOfType && !isOfMember) ||
    isAmong(id, [TYPE_IDS.reexportRemoved, TYPE_IDS.reexportedInternalRemoved])
  )
    return true;
  const [was, is] = [typeIn(older, filter), typeIn(newer, filter)];
  const types = [was, is].filter((it) => it !== undefined);
  const element = elementOf(filter.id);
  const fits = ({ kind, file }: JavaType): boolean =>
    element === ELEMENTS.bundle ||
    ((!TYPE_ELEMENTS.includes(element) || ELEMENTS[kind] === element) && filters.standsIn(filter, file));
  if (!types.some(fits)) return false;
  if (isOfType && typeFacts(was, older) !== typeFacts(is, newer)) return true;
  const isJoined = isAmong(id, [MEMBER_IDS.variableAdded]);
  const [owner = '', label = ''] = isJoined
    ? (/^([^(]*)\.(.*)$/.exec(filter.args[0] ?? '')?.slice(1) ?? [])
    : filter.args;
  return sameArgument(owner, dotted(types[0].name)) && memberFacts(was, label, older) !== memberFacts(is, label, newer);
}

/** Whether the class, or one inside it, still names a type or a member that the filter names. */
function mayNameUse(filter: Filter, { newer }: Compared): boolean {
  if (!isAmong(filter.id, USAGE_IDS) || !filter.type) return true;
  const type = typeIn(newer, filter);
  if (!type) return false;
  const family = [...newer.space.classes.keys()]
    .filter((name) => name === type.name || name.startsWith(`${type.name}$`))
    .map((name) => newer.space.type(name)!);
  const ownNames = type.name.split(/[/$]/);
  const words = filter.args
    .map((it) => it.replace(/[<(].*/, '').replace(/^.*[.$]/, ''))
    .filter((it) => !ownNames.includes(it));
  const names = ({ file, ancestors }: JavaType, word: string): boolean =>
    file.pool.bytes.includes(word) || [...ancestors].some(([name, ancestor]) => !ancestor || name.endsWith(word));
  return words.length === 0 || words.some((word) => family.some((it) => names(it, word)));
}

/** Whether it is about the very versions that are compared. */
function mayNameVersion({ id, args }: Filter, { older, newer }: Compared): boolean {
  if (!older) return true;
  const [was, is] = [older.version, newer.version].map(versionArgument);
  if (isAmong(id, [REEXPORT_RAISED])) return sameArgument(args[0] ?? '', is);
  if (isAmong(id, VERSION_IDS.bundle) || isAmong(id, EXCESS_IDS.bundle) || isAmong(id, [JAVA_RAISED]))
    return sameArgument(args[0] ?? '', is) && sameArgument(args[1] ?? '', was);
  if (!isAmong(id, VERSION_IDS.package) && !isAmong(id, EXCESS_IDS.package)) return true;
  const exported = older.exports.get(args[0]);
  return exported !== undefined && sameArgument(args[2] ?? '', versionArgument(exported.version));
}

/** Whether the declaration is new. A type that has just become API counts as new with all its members. */
function mayNameAddition(filter: Filter, { older, newer }: Compared): boolean {
  if (!older || !isAmong(filter.id, SINCE_IDS)) return true;
  const [was, is] = [typeIn(older, filter), typeIn(newer, filter)];
  const label = filter.args.at(-1) ?? '';
  if (!is) return false;
  return (
    typeFacts(was, older) !== typeFacts(is, newer) || memberFacts(was, label, older) !== memberFacts(is, label, newer)
  );
}

const MAY_BE_NEEDED = {
  compatibility: mayNameChange,
  usage: mayNameUse,
  version: mayNameVersion,
  since: mayNameAddition,
  none: (): boolean => true,
};

/** The filters that have matched nothing here, and that Eclipse has no use for either. */
export function unusedFilters(filters: ApiFilters, bundles: readonly Compared[]): Filter[] {
  return filters.unmatched.filter(
    (filter) => !bundles.some((it) => MAY_BE_NEEDED[categoryOf(filter.id)](filter, it, filters)),
  );
}
