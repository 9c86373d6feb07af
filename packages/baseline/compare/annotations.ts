import {
  dotted,
  Member,
  typeName,
  type Annotation,
  type Constant,
  type Declaration,
  type ElementValue,
} from '@nx-bnd/classfile';
import { remembered } from '@nx-bnd/files';
import { KOTLIN_METADATA } from '../api/kotlin';

/** As for bnd, deprecation is no change. Compilers write the others, which change with any private member. */
const DISREGARDED = [
  'java/lang/Deprecated',
  KOTLIN_METADATA,
  'kotlin/jvm/internal/SourceDebugExtension',
  'kotlin/coroutines/jvm/internal/DebugMetadata',
  'scala/reflect/ScalaSignature',
  'scala/reflect/ScalaLongSignature',
  'groovy/transform/Generated',
];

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

// A library repeats its annotations, and its changes to them, in thousands of places.
const textsByKey = new Map<number, readonly string[]>();
const differences = new Map<string, string | undefined>();

/** Sorted. As for bnd, it does not matter where in a declaration one stands. */
function annotationTexts(declaration: Declaration | undefined): readonly string[] {
  if (!declaration?.annotationsKey) return [];
  const texts = (annotations: readonly Annotation[]): string[] =>
    annotations.filter(({ type }) => !DISREGARDED.includes(type)).map(formatAnnotation);
  return remembered(textsByKey, declaration.annotationsKey, () => {
    const declared = texts(
      declaration.annotations.concat(...(declaration instanceof Member ? declaration.parameterAnnotations : [])),
    );
    // One that may stand both on declarations and on types is recorded as both (JLS §9.7.4).
    return [...declared, ...without(texts(declaration.typeAnnotations), declared)].sort();
  });
}

/** Each of `others` takes one equal text away. */
function without(texts: readonly string[], others: readonly string[]): string[] {
  const rest = [...texts];
  for (const other of others) if (rest.includes(other)) rest.splice(rest.indexOf(other), 1);
  return rest;
}

/** Such as `gained @Nullable and lost @Beta`. Undefined if they carry the same annotations. */
export function annotationDifference(older?: Declaration, newer?: Declaration): string | undefined {
  const before = older?.annotationsKey ?? 0;
  const after = newer?.annotationsKey ?? 0;
  if (before === after) return undefined;
  return remembered(
    differences,
    `${before} ${after}`,
    () => describeDifference(annotationTexts(older), annotationTexts(newer)) || undefined,
  );
}

function describeDifference(before: readonly string[], after: readonly string[]): string {
  const full = [without(after, before), without(before, after)].map((texts) => [...new Set(texts)]);
  const short = full.map((texts) => texts.map((text) => text.replace(/@[\w$/]*\//g, '@')));
  // One library's `@Nullable` is often replaced by another's.
  const isAmbiguous = short[0].some((text) => short[1].includes(text));
  const [gained, lost] = (isAmbiguous ? full.map((texts) => texts.map(dotted)) : short).map((texts) =>
    texts.join(', '),
  );
  return [gained && `gained ${gained}`, lost && `lost ${lost}`].filter(Boolean).join(' and ');
}
