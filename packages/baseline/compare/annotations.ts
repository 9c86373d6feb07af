import {
  Member,
  typeName,
  type Annotation,
  type Constant,
  type Declaration,
  type ElementValue,
} from '@nx-bnd/classfile';
import { shortName } from './wording';

type Namer = (internalName: string) => string;
const fullName: Namer = (name) => name;

export function formatConstant(value: Constant | undefined): string {
  if (value === undefined) return 'none';
  return typeof value === 'string' ? JSON.stringify(value) : Object.is(value, -0) ? '-0' : String(value);
}

export function formatValue(value: ElementValue | undefined, name = fullName): string {
  switch (value?.kind) {
    case undefined:
      return 'none';
    case 'array':
      return `{${value.values.map((item) => formatValue(item, name)).join(', ')}}`;
    case 'annotation':
      return formatAnnotation(value.annotation, name);
    case 'class':
      return `${typeName(value.descriptor)}.class`;
    case 'enum':
      return `${name(value.type)}.${value.value}`;
    case 'boolean':
      return String(value.value);
    default:
      return formatConstant(value.value);
  }
}

function formatAnnotation({ type, elements }: Annotation, name: Namer): string {
  if (elements.size === 0) return `@${name(type)}`;
  const pairs = [...elements].map(([key, value]) => `${key}=${formatValue(value, name)}`);
  return `@${name(type)}(${pairs.sort().join(', ')})`;
}

/** As for bnd, it does not matter where in a declaration an annotation stands, and deprecation is no change. */
function annotationsOf(declaration: Declaration | undefined): Annotation[] {
  if (!declaration || declaration.pool.u2(declaration.attributesAt) === 0) return [];
  const onParameters = declaration instanceof Member ? declaration.parameterAnnotations.flat() : [];
  const all = [...declaration.annotations, ...onParameters, ...declaration.typeAnnotations];
  return all.filter(({ type }) => type !== 'java/lang/Deprecated');
}

/** Such as `gained @Nullable and lost @Beta`. Undefined if they carry the same annotations. */
export function annotationDifference(older?: Declaration, newer?: Declaration): string | undefined {
  if (older === newer) return undefined;
  const lost = annotationsOf(older);
  const gained = annotationsOf(newer).filter((annotation) => {
    const text = formatAnnotation(annotation, fullName);
    const index = lost.findIndex((it) => it.type === annotation.type && formatAnnotation(it, fullName) === text);
    if (index >= 0) lost.splice(index, 1);
    return index < 0;
  });
  if (lost.length + gained.length === 0) return undefined;
  const texts = (annotations: Annotation[], name: Namer): string =>
    [...new Set(annotations.map((it) => formatAnnotation(it, name)))].join(', ');
  const movedPackage = texts(lost, shortName) === texts(gained, shortName);
  const name: Namer = movedPackage ? (it) => it.replaceAll('/', '.') : shortName;
  const parts = [gained.length > 0 && `gained ${texts(gained, name)}`, lost.length > 0 && `lost ${texts(lost, name)}`];
  return parts.filter(Boolean).join(' and ');
}
