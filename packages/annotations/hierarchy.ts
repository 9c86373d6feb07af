import { ACCESS, type ClassFile } from '@nx-bnd/classfile';
import type { Context } from './context';

export const OBJECT = 'java/lang/Object';
export const COLLECTION = 'java/util/Collection';
export const LIST = 'java/util/List';

/** Whether `name` is a subtype of `ancestor`. Undefined where a missing class leaves it open. */
export function isSubtype(context: Context, name: string, ancestor: string): boolean | undefined {
  if (name === ancestor || ancestor === OBJECT) return true;
  const known = new Set([name]);
  let complete = true;
  for (const current of known) {
    if (current === OBJECT) continue;
    const type = context.find(current);
    if (type === undefined) complete = false;
    else for (const parent of [...type.interfaces, type.superName ?? OBJECT]) known.add(parent);
    if (known.has(ancestor)) return true;
  }
  return complete ? false : undefined;
}

/** Gives the benefit of the doubt: a bundle may be built without the JARs of the services that it uses. */
export function maybeSubtype(context: Context, name: string, ancestor: string): boolean {
  return isSubtype(context, name, ancestor) !== false || context.find(ancestor) === undefined;
}

export function isCollection(context: Context, name: string): boolean {
  return name === LIST || name === 'java/util/Set' || isSubtype(context, name, COLLECTION) === true;
}

/** The class and its superclasses below `Object`, up to the first that is missing. */
export function lineage(context: Context, type: ClassFile): { classes: ClassFile[]; missing?: string } {
  const classes = new Set([type]);
  for (const { superName } of classes) {
    if (superName === undefined || superName.startsWith('java/')) break;
    const parent = context.find(superName);
    if (parent === undefined) return { classes: [...classes], missing: superName };
    classes.add(parent);
  }
  return { classes: [...classes] };
}

export function is(modifier: keyof typeof ACCESS, declaration: { readonly access: number }): boolean {
  return (declaration.access & ACCESS[modifier]) !== 0;
}
