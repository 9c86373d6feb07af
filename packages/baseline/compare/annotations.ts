import {
  dotted,
  Member,
  typeName,
  type Annotation,
  type Constant,
  type Declaration,
  type ElementValue,
} from '@nx-bnd/classfile';

export function formatConstant(value: Constant | undefined): string {
  if (value === undefined) return 'none';
  return typeof value === 'string' ? JSON.stringify(value) : Object.is(value, -0) ? '-0' : String(value);
}

export function formatValue(value: ElementValue | undefined): string {
  if (value === undefined) return 'none';
  switch (value.kind) {
    case 'array':
      return `{${value.values.map(formatValue).join(', ')}}`;
    case 'annotation':
      return formatAnnotation(value.annotation);
    case 'class':
      return `${typeName(value.descriptor)}.class`;
    case 'enum':
      return `${dotted(value.type)}.${value.value}`;
    case 'boolean':
      return String(value.value);
    default:
      return formatConstant(value.value);
  }
}

function formatAnnotation({ type, elements }: Annotation): string {
  if (elements.size === 0) return `@${type}`;
  const pairs = [...elements].map(([key, value]) => `${key}=${formatValue(value)}`);
  return `@${type}(${pairs.sort().join(', ')})`;
}

const hasTypeAnnotations = new WeakMap<object, boolean>();
const textsByDeclaration = new WeakMap<Declaration, string>();
const differences = new Map<string, string>();
const INITIAL_OF_RUNTIME = 'R'.charCodeAt(0);

/** Most members have none, and one pass over the initials of their attributes tells (JVMS §4.7). */
function hasAnnotationTable({ pool, attributesAt }: Declaration): boolean {
  for (let count = pool.u2(attributesAt), at = attributesAt + 2; count > 0; count--, at += 6 + pool.u4(at + 2))
    if (pool.bytes[pool.offsets[pool.u2(at)] + 2] === INITIAL_OF_RUNTIME) return true;
  return false;
}

function typeAnnotationsOf(declaration: Declaration): readonly Annotation[] {
  const { pool } = declaration;
  if (!hasTypeAnnotations.has(pool)) hasTypeAnnotations.set(pool, pool.bytes.includes('TypeAnnotations'));
  return hasTypeAnnotations.get(pool) ? declaration.typeAnnotations : [];
}

/** Sorted, one to a line. As for bnd, it does not matter where in a declaration one stands, and deprecation is no change. */
function annotationTexts(declaration: Declaration | undefined): string {
  if (!declaration) return '';
  let texts = textsByDeclaration.get(declaration);
  if (texts !== undefined) return texts;
  let all = typeAnnotationsOf(declaration);
  if (hasAnnotationTable(declaration))
    all = all.concat(
      declaration.annotations,
      ...(declaration instanceof Member ? declaration.parameterAnnotations : []),
    );
  if (all.length === 0) return '';
  texts = all
    .filter(({ type }) => type !== 'java/lang/Deprecated')
    .map(formatAnnotation)
    .sort()
    .join('\n');
  textsByDeclaration.set(declaration, texts);
  return texts;
}

function without(texts: readonly string[], others: readonly string[]): string[] {
  const rest = texts.filter(Boolean);
  for (const other of others) if (rest.includes(other)) rest.splice(rest.indexOf(other), 1);
  return [...new Set(rest)];
}

/** Such as `gained @Nullable and lost @Beta`. Undefined if they carry the same annotations. */
export function annotationDifference(older?: Declaration, newer?: Declaration): string | undefined {
  if (older === newer) return undefined;
  const before = annotationTexts(older);
  const after = annotationTexts(newer);
  if (before === after) return undefined;
  // A library that changes its annotations makes the same change in thousands of places.
  const key = `${before}\0${after}`;
  if (!differences.has(key)) differences.set(key, describeDifference(before.split('\n'), after.split('\n')));
  return differences.get(key);
}

function describeDifference(before: readonly string[], after: readonly string[]): string {
  const full = [without(after, before), without(before, after)];
  const short = full.map((texts) => texts.map((text) => text.replace(/@[\w$/]*\//g, '@')));
  // One library's `@Nullable` is often replaced by another's.
  const isAmbiguous = short[0].some((text) => short[1].includes(text));
  const [gained, lost] = (isAmbiguous ? full.map((texts) => texts.map(dotted)) : short).map((texts) =>
    texts.join(', '),
  );
  return [gained && `gained ${gained}`, lost && `lost ${lost}`].filter(Boolean).join(' and ');
}
