import { ACCESS, type ClassFile } from '@nx-bnd/classfile';

/** The names of a class's fields, as `.name`, and of its member classes, as `$Name`. */
interface MemberScope {
  readonly name: string;
  readonly supertypes: readonly string[];
  readonly privates: readonly string[];
  readonly inheritable: readonly string[];
}

/** These declare no field and no member class that another could hide. */
const PLAIN_SUPERTYPE = /^java\/(lang\/(Object|Record|Runnable|Comparable|AutoCloseable|Cloneable)|io\/Serializable)$/;

/** A private field or member class hides an inherited one of its name from all subclasses (JLS §8.3, §8.5). */
export function hidingMembers(types: readonly ClassFile[]): string[] {
  const scopes = new Map(types.map((type) => [type.name, scopeOf(type)]));
  const mayInherit = (start: MemberScope, member: string): boolean => {
    const supertypes = new Set(start.supertypes);
    for (const name of supertypes) {
      const scope = scopes.get(name);
      // Nothing is known here of a class from elsewhere.
      if (scope ? scope.inheritable.includes(member) : !PLAIN_SUPERTYPE.test(name)) return true;
      for (const further of scope?.supertypes ?? []) supertypes.add(further);
    }
    return false;
  };
  return [...scopes.values()].flatMap((scope) =>
    scope.privates.filter((member) => mayInherit(scope, member)).map((member) => scope.name + member),
  );
}

function scopeOf(type: ClassFile): MemberScope {
  const members = [
    ...type.fields.map(({ name, access }) => ({ name: `.${name}`, access })),
    ...type.innerClasses
      .filter(({ outerName }) => outerName === type.name)
      .map(({ name, access }) => ({ name: name.slice(type.name.length), access })),
  ].filter(({ access }) => (access & ACCESS.synthetic) === 0);
  const named = (isPrivate: boolean): string[] =>
    members.filter(({ access }) => ((access & ACCESS.private) !== 0) === isPrivate).map(({ name }) => name);
  const supertypes = [...(type.superName ? [type.superName] : []), ...type.interfaces];
  return { name: type.name, supertypes, privates: named(true), inheritable: named(false) };
}
