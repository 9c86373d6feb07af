import { slashed, typeName, type Annotation, type ClassFile, type ElementValue } from '@nx-bnd/classfile';

/** As `Double.toString` and `Float.toString` write it: the fewest digits that tell the value apart, but at least two. */
export function javaDecimal(value: number, kind: 'float' | 'double'): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const narrow = kind === 'float' ? Math.fround : Number;
  let decimals = 1;
  while (decimals < 16 && narrow(Number(value.toExponential(decimals))) !== value) decimals++;
  const scientific = value.toExponential(decimals);
  if (Math.abs(value) < 1e-3 || Math.abs(value) >= 1e7) return scientific.replace(/e\+?/, 'E');
  const plain = String(Number(scientific));
  return plain.includes('.') ? plain : `${plain}.0`;
}

/** An array's items. Any other value is an array of one, as in Java source (JLS §9.7.1). */
export function itemsOf(value: ElementValue | undefined): readonly ElementValue[] {
  return value === undefined ? [] : value.kind === 'array' ? value.values : [value];
}

export function valueText(value: ElementValue): string {
  switch (value.kind) {
    case 'float':
    case 'double':
      return javaDecimal(value.value, value.kind);
    case 'class':
      return typeName(value.descriptor);
    case 'annotation':
      return typeName(`L${value.annotation.type};`);
    case 'array':
      return value.values.map(valueText).join(',');
    default:
      return String(value.value);
  }
}

/** The element as text, if it is written out. */
export function text(annotation: Annotation | undefined, element: string): string | undefined {
  const value = annotation?.elements.get(element);
  return value && valueText(value);
}

export function texts(annotation: Annotation | undefined, element: string): string[] {
  return itemsOf(annotation?.elements.get(element)).map(valueText);
}

/** An enum constant as descriptions and headers spell it. */
export function keyword(annotation: Annotation | undefined, element: string): string | undefined {
  return text(annotation, element)?.toLowerCase();
}

/** The internal name in an element of type `Class`. */
export function classNamed(annotation: Annotation | undefined, element: string): string | undefined {
  const name = text(annotation, element);
  return name && slashed(name);
}

export function nestedAnnotations(annotation: Annotation | undefined, element: string): Annotation[] {
  return itemsOf(annotation?.elements.get(element)).flatMap((it) => (it.kind === 'annotation' ? [it.annotation] : []));
}

export function holdsAnnotation(value: ElementValue): boolean {
  return itemsOf(value).some(({ kind }) => kind === 'annotation');
}

/** The written elements over the defaults of the annotation's type. */
export function withDefaults(annotation: Annotation, type: ClassFile | undefined): Map<string, ElementValue> {
  const values = new Map<string, ElementValue>();
  for (const { name, defaultValue } of type?.methods ?? []) if (defaultValue) values.set(name, defaultValue);
  for (const [name, value] of annotation.elements) values.set(name, value);
  return values;
}

/** An annotation that no class file holds. Undefined elements are left out. */
export function annotationOf(
  type: string,
  elements: Readonly<Record<string, string | readonly string[] | undefined>>,
): Annotation {
  const values = new Map<string, ElementValue>();
  const string = (value: string): ElementValue => ({ kind: 'string', value });
  for (const [name, value] of Object.entries(elements))
    if (value !== undefined)
      values.set(name, typeof value === 'string' ? string(value) : { kind: 'array', values: value.map(string) });
  return { type, visible: false, elements: values };
}
