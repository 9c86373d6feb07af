import { dotted, type ClassFile, type Member } from '@nx-bnd/classfile';
import type { Site } from './context';
import { is } from './hierarchy';
import { letterPattern } from './letters';

/** How the methods of a configuration type name properties (OSGi Compendium §112.8.2.1, §105.9.2). */
export interface PropertyNaming {
  readonly methods: readonly Member[];
  /** The property that an annotation without elements stands for. */
  readonly marker: string | undefined;
  /** Whether it relies on a prefix or on the type's name, which came with version 1.4 of both specifications. */
  readonly needsVersion14: boolean;
  nameOf(method: string): string;
}

const ESCAPES: Readonly<Record<string, string>> = { $_$: '-', $$: '$', $: '', __: '_', _: '.' };

export function simpleName(type: ClassFile): string {
  return type.nesting?.simpleName ?? type.name.slice(type.name.lastIndexOf('/') + 1);
}

export function propertyNaming(type: ClassFile, user: Site): PropertyNaming {
  const methods = type.methods.filter((it) => !is('static', it) && !is('private', it) && !is('synthetic', it));
  const prefix = prefixOf(type, user);
  const simple = simpleName(type);
  const ownName = simple.replace(letterPattern(simple, '(?<=[\\p{Ll}])(?=[\\p{Lu}])', 'g'), '.').toLowerCase();
  const isMarker = is('annotation', type) && methods.length === 0;
  const isSingle =
    is('annotation', type) &&
    methods.some(({ name }) => name === 'value') &&
    methods.every(({ name, defaultValue }) => name === 'value' || defaultValue !== undefined);
  return {
    methods,
    marker: isMarker ? (prefix ?? '') + ownName : undefined,
    needsVersion14: prefix !== undefined || isSingle,
    nameOf: (method) =>
      (prefix ?? '') +
      (isSingle && method === 'value' ? ownName : method.replace(/\$_\$|\$\$?|__?/g, (escape) => ESCAPES[escape])),
  };
}

function prefixOf(type: ClassFile, user: Site): string | undefined {
  const field = type.fields.find(({ name }) => name === 'PREFIX_');
  const value = field?.constantValue;
  if (field === undefined || typeof value === 'string') return value as string | undefined;
  return user.warning(
    'property-prefix-ignored',
    `uses ${dotted(type.name)}, whose PREFIX_ is not a constant String and is ignored`,
    'give PREFIX_ a string literal',
    `Field PREFIX_ in ${dotted(type.name)} is not a static final String field with a compile-time constant value`,
  );
}
