import { ACCESS, type ClassFile, type Member } from '@nx-bnd/classfile';
import { has, type Resolved } from '../api/java-type';
import type { Release } from '../api/release';
import type { Change, Finding } from './change';
import { genericsOf, variablesText, type Generics } from './generics';
import { isMethod, mayOverride, type Pair } from './member-rules';
import { shortName } from './wording';

const VARIABLE = /#([^\s,<>[]+)/g;
const ALWAYS_CATCHABLE = ['java/lang/Exception', 'java/lang/Throwable'];

/** A declaration's generics, with the means to compare them whatever its type variables are called. */
interface Declared extends Generics {
  readonly byPosition: (type: string) => string;
}

function declared(release: Release, owner: ClassFile, member?: Member): Declared {
  const own = genericsOf(owner, member);
  const scopes = [member ? own.variables : []];
  const seen = new Set<ClassFile>();
  for (let file: ClassFile | undefined = owner; file && !seen.has(file);) {
    seen.add(file);
    scopes.push(genericsOf(file).variables);
    const outer: string | undefined = file.nesting?.outerName;
    file = outer === undefined ? undefined : release.space.file(outer);
  }
  const position = (name: string): string => {
    const depth = scopes.findIndex((scope) => scope.some((it) => it.name === name));
    return `#${depth}.${scopes[depth]?.findIndex((it) => it.name === name)}`;
  };
  return { ...own, byPosition: (type) => type.replace(VARIABLE, (_, name: string) => position(name)) };
}

const shown = (type: string): string => type.replace(/#|\b(?:[a-z]\w*\.)+/g, '') || 'none';

/** Code that was written against a raw type still compiles when that gets its arguments (JLS §4.8). */
function difference(before: string, after: string, was: Declared, is: Declared): Finding[] {
  const differs = /[<#]/.test(before) && was.byPosition(before) !== is.byPosition(after);
  return differs ? [['generics-changed', `${shown(before)} to ${shown(after)}`]] : [];
}

function typeFindings({ older, newer }: Pair): Finding[] {
  if (older.type.file.signature === newer.type.file.signature) return [];
  const [was, is] = [declared(older.release, older.type.file), declared(newer.release, newer.type.file)];
  const erased = (type: string): string => type.replace(/<.*/, '');
  const ofParents = was.types.flatMap((before) => {
    const after = is.types.find((it) => erased(it) === erased(before));
    const parent = older.release.space.file(erased(before).replaceAll('.', '/'));
    return after === undefined || (parent && !older.release.isApi(parent)) ? [] : difference(before, after, was, is);
  });
  return [...difference(variablesText(was), variablesText(is), was, is), ...ofParents];
}

function genericsFindings(old: Resolved, now: Resolved, { older, newer }: Pair): Finding[] {
  if (old.member.signature === undefined) return [];
  const was = declared(older.release, old.owner.file, old.member);
  const is = declared(newer.release, now.owner.file, now.member);
  // A constructor's signature leaves out the parameters that the compiler adds, and its descriptor does not.
  const types = is.types.slice(-was.types.length);
  const ofTypes = was.types.flatMap((before, index) => {
    const after = types[index] ?? '';
    const hasMoved = old.owner.name !== now.owner.name && /#[1-9]/.test(was.byPosition(before) + is.byPosition(after));
    const isParameter = index < was.types.length - 1;
    const acceptsMore =
      isParameter &&
      !isOverridable(old, older) &&
      was.byPosition(before) === is.byPosition(after.replace(/\? \w+ /g, ''));
    return hasMoved || acceptsMore ? [] : difference(before, after, was, is);
  });
  return [...difference(variablesText(was), variablesText(is), was, is), ...ofTypes];
}

function isOverridable(method: Resolved, view: Pair['older']): boolean {
  return !has(method, ACCESS.static | ACCESS.final) && !method.member.isInitializer && mayOverride(view, method);
}

/** JLS §11.2.3: callers must handle a new checked exception, and may neither catch nor throw one that is gone. */
function exceptionFindings(was: Resolved, is: Resolved, { older, newer }: Pair): Finding[] {
  const isA = (name: string, parent: string): boolean =>
    name === parent || [newer, older].some(({ release }) => release.space.type(name)?.ancestors.has(parent));
  const checked = ({ member }: Resolved): string[] =>
    member.exceptions.filter((it) => !isA(it, 'java/lang/RuntimeException') && !isA(it, 'java/lang/Error'));
  const [before, after] = [checked(was), checked(is)];
  const isCatchable = (name: string): boolean => ALWAYS_CATCHABLE.includes(name) || after.some((it) => isA(it, name));
  const added = after.filter((name) => !before.some((it) => isA(name, it)));
  const removed = before.filter(
    (name) => !after.some((it) => isA(name, it)) && (isOverridable(was, older) || !isCatchable(name)),
  );
  return [
    ...added.map((name): Finding => ['exception-added', shortName(name)]),
    ...removed.map((name): Finding => ['exception-removed', shortName(name)]),
  ];
}

function memberChanges(pair: Pair): Change[] {
  const { older, newer } = pair;
  return (['fields', 'methods'] as const).flatMap((table) =>
    [...newer.type[table]].flatMap(([key, is]) => {
      const was = older.type[table].get(key);
      if (!was || was === is || was.bridgedIn || is.bridgedIn) return [];
      if (!older.offers(was) || !older.reaches(was) || !newer.offers(is)) return [];
      const findings = [
        ...genericsFindings(was, is, pair),
        ...(isMethod(is.member) ? exceptionFindings(was, is, pair) : []),
      ];
      return findings.map(([kind, detail]): Change => ({
        kind,
        detail,
        type: newer.type,
        member: is.member,
        owner: is.owner,
      }));
    }),
  );
}

/** Adds to the changes of a type those that leave old classes linking, but break old sources or outdate what they inlined. */
export function withSourceChanges(changes: readonly Change[], pair: Pair): Change[] {
  const { older, newer } = pair;
  if (older.type.kind !== newer.type.kind) return [...changes];
  const wasInlined = ({ kind, member }: Change): boolean =>
    (kind === 'constant-changed' || kind === 'modifier-removed') &&
    member !== undefined &&
    older.type.fields.get(member.key)?.member.constantValue !== undefined;
  return [
    ...changes.map((it): Change => {
      if (!wasInlined(it)) return it;
      return { ...it, kind: it.kind === 'constant-changed' ? 'inlined-value-changed' : 'no-longer-constant' };
    }),
    ...typeFindings(pair).map(([kind, detail]): Change => ({ kind, detail, type: newer.type })),
    ...memberChanges(pair),
  ];
}
